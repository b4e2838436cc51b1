import { syntaxProblem } from "./format.js";

export const CURLY_QUOTES = "curly quotes do not quote, so they are part of this value; use straight ones";

/** Several formats would take a Markdown fence for a value. */
export function refuseCodeFence(text: string): void {
  const fence = /^\s*```/.exec(text);
  if (fence) throw syntaxProblem("this is a Markdown code fence; remove the ``` lines", fence[0].length - 3);
}
