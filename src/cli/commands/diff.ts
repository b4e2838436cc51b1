import { mkdirSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, inspect, OFFLINE } from "../command.js";
import { Checkout, repositoryRoot } from "../git.js";
import type { Difference, Issue, LoadOptions, Origin } from "../inspection/index.js";
import {
  formatIssue,
  formatLocation,
  type Inspection,
  inline,
  isTable,
  mapValues,
  REDACTED,
  toJson,
  toJsonLine,
  UsageError,
} from "../inspection/index.js";
import { code, prose, row } from "../markdown.js";
import { paint, print, printWarnings } from "../terminal.js";

export const diff: Command = {
  summary: "Show how the config differs between two profiles or revisions",
  flags: {
    from: { value: "side", help: "profile, profile@revision, or @revision for no profile" },
    to: { value: "side", help: "the same, for the new side; @ alone is the working tree with no profile" },
    format: { value: "format", choices: ["text", "markdown"], help: "text (default), or markdown for a pull request" },
    "exit-code": { help: "exit with 1 if they differ" },
    offline: OFFLINE,
  },
  example: "inlay diff --from production@main --to production --offline",
  async run({ options, flags, cwd }) {
    const { from, to } = flags;
    if (typeof from !== "string" || typeof to !== "string" || flags.profile)
      throw new UsageError(`diff needs --from and --to, which name the profiles, as in: ${diff.example}`);
    const checkouts: Checkout[] = [];
    try {
      const home = realpathSync(resolve(options.cwd ?? cwd));
      const before = await inspectSide(from, { ...options, cwd: home }, checkouts);
      const after = await inspectSide(to, { ...options, cwd: home }, checkouts);
      const normalize = (text: string) => checkouts.reduce((done, checkout) => checkout.outside(done), text);
      const placed = (origin: Origin): Origin => ({
        ...origin,
        ...(origin.file && { file: normalize(origin.file) }),
        ...(origin.includedFrom && { includedFrom: origin.includedFrom.map(placed) }),
      });
      const sides = (
        [
          [from, before],
          [to, after],
        ] as const
      ).map(([side, inspection]) => {
        const own = (issue: Issue) => ({ ...issue, message: normalize(issue.message), origin: placed(issue.origin) });
        // A mistyped profile would compare the base config with itself.
        const warnings = inspection.warnings.filter(({ code }) => code === "not-found").map(own);
        return { side, valid: !inspection.error, issues: (inspection.error?.issues ?? []).map(own), warnings };
      });
      const changes = after
        .changesSince(before, { normalize })
        .map(({ reads: _, ...change }) => ({ ...change, origin: placed(change.origin) }));
      if (flags.json) print(toJson({ from: sides[0], to: sides[1], changes }));
      else print((flags.format === "markdown" ? asMarkdown : asText)(sides, changes, home).join("\n"));
      if (!flags.json) for (const { warnings } of sides) printWarnings(warnings, home);
      return flags["exit-code"] && (changes.length > 0 || sides[0]?.valid !== sides[1]?.valid) ? 1 : 0;
    } finally {
      for (const checkout of checkouts) checkout[Symbol.dispose]();
    }
  },
};

/** Both sides use today's options, so only the paths in those are moved into the revision. */
function inspectSide(side: string, options: LoadOptions & { cwd: string }, checkouts: Checkout[]): Promise<Inspection> {
  const [, profile, revision] = /^([^@]*)@?(.*)$/s.exec(side) ?? [];
  const own = { ...options, profile: profile || false, local: false } as const;
  if (!revision) return inspect(own);
  const root = repositoryRoot(options.cwd);
  if (!root) throw new UsageError(`"${inline(side)}" names a revision, but this folder is in no git repository`);
  const checkout = new Checkout(root, revision);
  checkouts.push(checkout);
  const moved = (value: unknown): unknown =>
    typeof value === "string"
      ? checkout.inside(value)
      : Array.isArray(value)
        ? value.map(moved)
        : isTable(value)
          ? mapValues(value, moved)
          : value;
  const paths = (["cwd", "file", "search", "dotenv", "secretsDir", "confineTo", "defaults", "overrides"] as const).map(
    (name) => [name, moved(own[name])],
  );
  // A service that is new has no folder there, and then no values.
  mkdirSync(checkout.inside(options.cwd), { recursive: true });
  return inspect({ ...own, ...Object.fromEntries(paths) });
}

interface Side {
  readonly side: string;
  readonly valid: boolean;
  readonly issues: readonly Issue[];
}

type Change = Omit<Difference, "reads">;

const SIGNS = { added: ["green", "+"], removed: ["red", "-"], changed: ["yellow", "~"] } as const;
const shown = (value: unknown) => (value === REDACTED ? value : toJsonLine(value));
const isHidden = ({ secret, before, after }: Change) => secret && shown(before) === shown(after);

function asText(sides: readonly Side[], changes: readonly Change[], cwd: string): string[] {
  const lineFor = (change: Change) => {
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
    ...sides.flatMap(({ side, valid, issues }) =>
      valid
        ? []
        : [
            `${inline(side)} is invalid, so both sides are compared as they are written:`,
            ...issues.map((issue) => `  ${formatIssue(issue, cwd).replaceAll("\n", "\n  ")}`),
          ],
    ),
    ...(changes.length > 0 ? changes.map(lineFor) : ["no difference"]),
  ];
}

function asMarkdown(sides: readonly Side[], changes: readonly Change[], cwd: string): string[] {
  const root = repositoryRoot(cwd) ?? cwd;
  const cell = (value: unknown) => (value === undefined ? "" : code(shown(value)));
  const rowFor = (change: Change) => {
    const values = isHidden(change) ? ["a secret", "changed"] : [cell(change.before), cell(change.after)];
    return row([
      code(change.label) + (change.restartRequired ? " (needs a restart)" : ""),
      ...values,
      code(formatLocation(change.origin, root)),
    ]);
  };
  return [
    `### ${sides.map(({ side }) => code(side)).join(" to ")}`,
    "",
    ...sides.flatMap(({ side, valid, issues }) =>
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
      : ["No difference."]),
  ];
}
