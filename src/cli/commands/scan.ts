import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { stagedFiles } from "../../git/staged.js";
import type { Inspection, Recipe } from "../../inspection/index.js";
import { Setup } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import type { Invocation } from "../command.js";
import { type Command, OFFLINE, recipeIn, reportOn } from "../command.js";
import { how } from "../lifetime.js";
import { scanPaths } from "../scan/paths.js";
import type { Scanned } from "../scan/report.js";
import { reportScans } from "../scan/report.js";
import { scanStaged } from "../scan/staged.js";
import { sharedOptions, workspaceAt } from "../workspace.js";

export const scan: Command = {
  summary: "Search files and folders for the config's secret values",
  operands: ["path..."],
  flags: {
    staged: { help: "search what git has staged, for a commit hook" },
    "allow-value": { value: "key", repeats: true, help: "a key whose value may appear; repeat it for several" },
    workspaces: { help: 'search for the secrets of every package that has the "inlay" key' },
    offline: OFFLINE,
  },
  example: "inlay scan dist",
  async run(invocation) {
    const { flags, operands } = invocation;
    // git names files by their real paths.
    const cwd = flags.staged ? realpathSync(invocation.cwd) : invocation.cwd;
    const allowed = String(flags["allow-value"] ?? "")
      .split(",")
      .filter(Boolean);
    const staged = flags.staged ? stagedFiles(cwd, operands) : undefined;

    const projects: { setup: Setup; inspection: Inspection }[] = [];
    for (const recipe of recipesOf(invocation, cwd)) {
      const setup = new Setup(recipe, how);
      const inspection = await setup.inspect();
      if (!reportOn(inspection)) return 1;
      projects.push({ setup, inspection });
    }

    const owners = projects.map(({ inspection }) => inspection.ownFiles());
    const isOwn = (file: string) => owners.some((owns) => owns(file));
    const scans: Scanned[] = [];
    for (const { setup, inspection } of projects) {
      const paths = operands.map((path) => resolve(cwd, path));
      const findings = await (staged
        ? scanStaged(staged, setup, inspection, allowed)
        : scanPaths(paths, inspection, allowed, isOwn));
      scans.push({ ...findings, redact: (text) => inspection.redact(text) });
    }
    return reportScans(scans, flags.json === true, cwd);
  },
};

function recipesOf(invocation: Invocation, cwd: string): Recipe[] {
  if (!invocation.flags.workspaces) return [recipeIn(cwd, invocation)];
  const { members, whyEmpty } = workspaceAt(cwd);
  if (members.length === 0) throw new Refusal(`nothing was searched: ${whyEmpty}`);
  return members.map(({ recipe }) => recipe(sharedOptions(invocation)));
}
