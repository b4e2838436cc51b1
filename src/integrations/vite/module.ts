export const MODULE = "virtual:inlay-config";
export const RESOLVED = `\0${MODULE}`;
export const MENDED = "inlay-config:mended";

/** Left to Vite, the first update after an overlay reloads the page. */
const CLOSES_OVERLAY = `import.meta.hot?.on("${MENDED}", () => {
  for (const overlay of globalThis.document?.querySelectorAll("vite-error-overlay") ?? []) overlay.close();
});
`;

/** devalue keeps dates and bigints, and escapes `<`, so the code may even be put inside a script tag. */
export async function moduleCode(exposed: unknown, isServed: boolean): Promise<string> {
  const { uneval } = await import("devalue");
  try {
    return `export default ${uneval(exposed)};\n${isServed ? CLOSES_OVERLAY : ""}`;
  } catch (error) {
    const path = String(Object(error).path ?? "").replace(/^\./, "");
    throw new Error(`the exposed value ${path} is a function or an instance of a class, which cannot go to a browser`);
  }
}
