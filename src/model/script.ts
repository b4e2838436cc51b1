import { unicodeEscape } from "./issues/wording.js";
import { propertyOf } from "./value.js";

// The exposed part as JavaScript, for a browser.

/** The global that the script sets. */
export const SCRIPT_GLOBAL = "__INLAY_CONFIG__";

/** devalue keeps dates and bigints, and escapes `<`, so the code may even be put inside a script tag. */
export async function asCode(exposed: unknown): Promise<string> {
  const { uneval } = await import("devalue");
  try {
    return uneval(exposed);
  } catch (error) {
    const path = String(propertyOf(error, "path") ?? "").replace(/^\./, "");
    throw new Error(`the exposed value ${path} is a function or an instance of a class, which cannot go to a browser`);
  }
}

/** It is ASCII, so it does not matter which encoding a server claims for it. */
export async function asScript(exposed: unknown): Promise<string> {
  return `globalThis.${SCRIPT_GLOBAL} = ${(await asCode(exposed)).replace(/[^\0-\x7f]/g, unicodeEscape)};`;
}
