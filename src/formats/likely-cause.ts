import { Problem } from "../report/finding.js";

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u202f]/, "has a no-break space: replace it with a plain one"],
  [/[\u200b\ufeff]/, "has an invisible zero-width character: remove it"],
  [/[\u2018\u2019\u201c\u201d]/, "has curly quotes: use straight ones"],
  [/^\s*```/, "is a Markdown code fence: remove it"],
  [/^(?:<{7}|={7}|>{7})/, "is a merge conflict marker"],
];

/** Adds the likely cause to a syntax error near something that is hard to see. A parser may only notice a line later. */
export function withLikelyCause(problem: Problem, text: string): Problem {
  const { offset } = problem.where;
  if (problem.code !== "syntax" || offset === undefined || problem.message.includes("fence")) return problem;
  const end = text.indexOf("\n", offset);
  const lines = text.slice(0, end === -1 ? undefined : end).split("\n");
  const above = lines.slice(0, -1).findLastIndex((line) => line !== "");
  for (const index of [lines.length - 1, above]) {
    const cause = CAUSES.find(([sign]) => sign.test(lines[index] ?? ""))?.[1];
    if (cause) return new Problem("syntax", `${problem.message} (line ${index + 1} ${cause})`, problem.where);
  }
  return problem;
}
