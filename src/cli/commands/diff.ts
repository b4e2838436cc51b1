import { realpathSync } from "node:fs";
import { Setup } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import { toJson } from "../../model/serialize.js";
import { type Command, type Invocation, OFFLINE, recipeIn } from "../command.js";
import { compareSides, differs } from "../diff/outcome.js";
import { asLines, asMarkdown, markdownHeading } from "../diff/render.js";
import { loadSide, type Side, Sides } from "../diff/sides.js";
import { diffWorkspace } from "../diff/workspace.js";
import { how, withClearingUp } from "../lifetime.js";
import { print, printWarnings } from "../terminal.js";

export const diff: Command = {
  summary: "Show how the config differs between two profiles or revisions",
  flags: {
    from: { value: "side", help: "profile, profile@revision, or @revision for no profile" },
    to: { value: "side", help: "the same, for the new side; @ alone is the working tree with no profile" },
    format: { value: "format", choices: ["text", "markdown"], help: "text (default), or markdown for a pull request" },
    "exit-code": { help: "exit with 1 if they differ, or may differ in what could not be compared" },
    workspaces: { help: 'compare every package of the workspace that has the "inlay" key' },
    offline: OFFLINE,
  },
  example: "inlay diff --from production@main --to production --offline",
  async run(invocation) {
    const { flags } = invocation;
    const { from, to } = flags;
    if (typeof from !== "string" || typeof to !== "string" || flags.profile)
      throw new UsageError(`diff needs --from and --to, which name the profiles, as in: ${diff.example}`);
    const cwd = realpathSync(invocation.cwd);
    const sides = new Sides(cwd);
    return withClearingUp(
      () => sides[Symbol.dispose](),
      () => (flags.workspaces ? diffWorkspace : diffProject)(invocation, sides.read(from), sides.read(to), cwd),
    );
  },
};

async function diffProject(invocation: Invocation, from: Side, to: Side, cwd: string): Promise<number> {
  const { flags } = invocation;
  const today = new Setup(recipeIn(cwd, invocation), how);
  const { cwd: home = cwd } = await today.options();
  const outcome = await compareSides(from, to, (side) => loadSide(today, side));
  const { notCompared, ...rest } = outcome;
  if (flags.json) print(toJson(notCompared.length > 0 ? outcome : rest));
  else {
    const lines =
      flags.format === "markdown" ? [markdownHeading(from, to), ...asMarkdown(outcome, home)] : asLines(outcome, home);
    print(lines.join("\n"));
    printWarnings([...outcome.from.warnings, ...outcome.to.warnings], home);
  }
  return flags["exit-code"] && differs(outcome) ? 1 : 0;
}
