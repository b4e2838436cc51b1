import { Problem } from "../report/finding.js";
import { syntaxProblem } from "./format.js";

export const CURLY_QUOTES = "curly quotes do not quote, so they are part of this value; use straight ones";

/** Several formats would take a Markdown fence for a value. */
export function refuseCodeFence(text: string): void {
  const fence = /^\s*```/.exec(text);
  if (fence) throw syntaxProblem("this is a Markdown code fence; remove the ``` lines", fence[0].length - 3);
}

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u202f]/, "this line has a no-break space: replace it with a plain one"],
  [/[\u200b\ufeff]/, "this line has an invisible zero-width character: remove it"],
  [/[\u2018\u2019\u201c\u201d]/, "this line has curly quotes: use straight ones"],
  [/^\s*```/, "this is a Markdown code fence: remove it"],
  [/^(?:<{7}|={7}|>{7})/, "this is a merge conflict marker"],
];

/** Adds the likely cause to a syntax error on a line with something that is hard to see. */
export function withLikelyCause(problem: Problem, text: string): Problem {
  const { offset } = problem.where;
  if (problem.code !== "syntax" || offset === undefined || problem.message.includes("fence")) return problem;
  const line = text.slice(text.slice(0, offset).lastIndexOf("\n") + 1).split("\n", 1)[0] ?? "";
  const cause = CAUSES.find(([sign]) => sign.test(line))?.[1];
  return cause ? new Problem("syntax", `${problem.message} (${cause})`, problem.where) : problem;
}
