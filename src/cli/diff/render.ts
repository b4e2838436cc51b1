import { repositoryRoot } from "../../git/git.js";
import type { Difference } from "../../inspection/index.js";
import { formatIssue, formatLocation } from "../../model/issues/render.js";
import { inline, REDACTED } from "../../model/issues/wording.js";
import { toJsonLine } from "../../model/serialize.js";
import { unknownLines } from "../command.js";
import { code, prose, row } from "../markdown.js";
import { paint } from "../terminal.js";
import type { Outcome } from "./outcome.js";
import type { Side } from "./sides.js";

const SIGNS = { added: ["green", "+"], removed: ["red", "-"], changed: ["yellow", "~"] } as const;
const shown = (value: unknown) => (value === REDACTED ? value : toJsonLine(value));
const isHidden = ({ secret, before, after }: Difference) => secret && shown(before) === shown(after);

const noDifference = ({ notCompared }: Outcome) =>
  notCompared.length > 0 ? "difference in what was compared" : "difference";

export function asLines(outcome: Outcome, cwd: string): string[] {
  const { from, to, changes, notCompared } = outcome;
  const lineFor = (change: Difference) => {
    const { type, label, before, after, origin, restartRequired } = change;
    const values = isHidden(change)
      ? "a secret changed"
      : [before, after]
          .filter((value) => value !== undefined)
          .map(shown)
          .join(" -> ");
    const place = `${type === "removed" ? "was at " : ""}${formatLocation(origin, cwd)}${restartRequired ? ", needs a restart" : ""}`;
    return `${paint(SIGNS[type][0], SIGNS[type][1])} ${label}: ${values} (${place})`;
  };
  return [
    ...[from, to].flatMap(({ side, valid, issues }) =>
      valid
        ? []
        : [
            `${inline(side)} is invalid, so both sides are compared as they are written:`,
            ...issues.map((issue) => `  ${formatIssue(issue, cwd).replaceAll("\n", "\n  ")}`),
          ],
    ),
    ...(changes.length > 0 ? changes.map(lineFor) : [`no ${noDifference(outcome)}`]),
    ...unknownLines("not compared:", notCompared),
  ];
}

export function asMarkdown(outcome: Outcome, cwd: string): string[] {
  const { from, to, changes, notCompared } = outcome;
  const unknowns = unknownLines("Not compared:", notCompared).map((line, at) =>
    at === 0 ? `\n${line}\n` : `- ${prose(line.trim())}`,
  );
  const root = repositoryRoot(cwd) ?? cwd;
  const cell = (value: unknown) => (value === undefined ? "" : code(shown(value)));
  const rowFor = (change: Difference) => {
    const values = isHidden(change) ? ["a secret", "changed"] : [cell(change.before), cell(change.after)];
    return row([
      code(change.label) + (change.restartRequired ? " (needs a restart)" : ""),
      ...values,
      code(formatLocation(change.origin, root)),
    ]);
  };
  return [
    ...[from, to].flatMap(({ side, valid, issues }) =>
      valid
        ? []
        : [
            `**${code(side)} is invalid**, so both sides are compared as they are written:`,
            "",
            ...issues.map((issue) => `- ${prose(formatIssue(issue, root).replaceAll("\n  ", ", "))}`),
            "",
          ],
    ),
    ...(changes.length > 0
      ? [row(["Key", "Before", "After", "Where"]), row(["---", "---", "---", "---"]), ...changes.map(rowFor)]
      : [`No ${noDifference(outcome)}.`]),
    ...unknowns,
  ];
}

export const markdownHeading = (from: Side, to: Side) => `### ${code(from.text)} to ${code(to.text)}\n`;
