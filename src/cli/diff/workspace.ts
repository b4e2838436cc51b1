// `inlay diff --workspaces`.

import type { LoadOptions } from "../../index.js";
import { Setup } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { messageOf } from "../../model/issues/finding.js";
import { counted, inline } from "../../model/issues/wording.js";
import { toJson } from "../../model/serialize.js";
import type { Invocation } from "../command.js";
import { how } from "../lifetime.js";
import { code, prose } from "../markdown.js";
import { paint, print, printWarnings } from "../terminal.js";
import type { Member } from "../workspace.js";
import { sharedOptions, workspaceAt } from "../workspace.js";
import type { Outcome } from "./outcome.js";
import { compareSides, differs } from "./outcome.js";
import { asLines, asMarkdown, markdownHeading } from "./render.js";
import type { Side } from "./sides.js";
import { loadSide } from "./sides.js";

/** What became of one package. */
type Entry = { readonly package: string } & (
  | { readonly status: "new" | "removed" }
  | { readonly status: "failed"; readonly reason: string }
  | ({ readonly status: "changed" | "same" } & Outcome)
);

export async function diffWorkspace(invocation: Invocation, from: Side, to: Side, cwd: string): Promise<number> {
  const { flags } = invocation;
  const over = sharedOptions(invocation);
  const today = workspaceAt(cwd);
  const membersOf = ({ checkout }: Side) => {
    const { members } = checkout ? workspaceAt(checkout.copy.inside(today.root)) : today;
    return new Map(members.map((member) => [member.name, member]));
  };
  const members = new Map([from, to].map((side) => [side, membersOf(side)]));
  const names = [...new Set([...members.values()].flatMap((own) => [...own.keys()]))].sort();
  if (names.length === 0) throw new Refusal(`nothing was compared: ${today.whyEmpty}`);

  const entries: Entry[] = [];
  for (const name of names) {
    const [old, now] = [from, to].map((side) => members.get(side)?.get(name));
    if (!old || !now) entries.push({ package: name, status: old ? "removed" : "new" });
    else
      entries.push(
        await entryOf(
          name,
          today.members.find((one) => one.name === name),
          { from, to, old, now },
          over,
        ),
      );
  }

  if (flags.json) print(toJson({ packages: entries }));
  else {
    if (flags.format === "markdown") print(markdownHeading(from, to));
    print(linesOf(entries, flags.format === "markdown", today.root).join("\n"));
    for (const entry of entries)
      if ("from" in entry) printWarnings([...entry.from.warnings, ...entry.to.warnings], today.root);
  }
  const isFailure = ({ status }: Entry) => status === "failed" || (flags["exit-code"] && status !== "same");
  return entries.some(isFailure) ? 1 : 0;
}

async function entryOf(
  name: string,
  today: Member | undefined,
  { from, to, old, now }: { from: Side; to: Side; old: Member; now: Member },
  over: LoadOptions,
): Promise<Entry> {
  try {
    const setup = today && new Setup(today.recipe(over), how);
    // A package that is in both revisions need not be in the working tree.
    const load = (side: Side) =>
      setup
        ? loadSide(setup, side)
        : loadSide(new Setup((side === from ? old : now).recipe(over), how, { copy: side.checkout?.copy }), {
            ...side,
            checkout: undefined,
          });
    const outcome = await compareSides(from, to, load);
    return { package: name, status: differs(outcome) ? "changed" : "same", ...outcome };
  } catch (error) {
    return { package: name, status: "failed", reason: messageOf(error) };
  }
}

function linesOf(entries: readonly Entry[], isMarkdown: boolean, root: string): string[] {
  const bodyOf = (entry: Entry): string[] => {
    if ("changes" in entry) return (isMarkdown ? asMarkdown : asLines)(entry, root);
    const text =
      entry.status === "failed" ? `not compared: ${inline(entry.reason)}` : `this package is ${entry.status}`;
    return [isMarkdown ? prose(text) : text];
  };
  const isQuiet = (entry: Entry) => entry.status === "same" && entry.notCompared.length === 0 && entry.to.valid;
  const lines = entries
    .filter((entry) => !isQuiet(entry))
    .flatMap((entry) =>
      isMarkdown
        ? [`#### ${code(entry.package)}`, "", ...bodyOf(entry), ""]
        : [paint("bold", inline(entry.package)), ...bodyOf(entry).map((line) => `  ${line}`)],
    );
  const quiet = entries.filter(isQuiet).length;
  const rest = `no difference in ${counted(quiet, lines.length > 0 ? "other package" : "package")}`;
  return quiet === 0 ? lines : [...lines, isMarkdown ? `N${rest.slice(1)}.` : rest];
}
