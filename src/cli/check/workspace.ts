import { spawnSync } from "node:child_process";
import { join } from "node:path";
import type { LoadOptions } from "../../index.js";
import type { Recipe } from "../../inspection/index.js";
import { Setup } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { how } from "../lifetime.js";
import type { Workspace } from "../workspace.js";
import type { Checked } from "./checked.js";
import { failedCheck } from "./checked.js";
import { checkProject } from "./project.js";

/** Checks each package, which gets the verdict that it would get alone. */
export async function* checkWorkspace(
  { members, whyEmpty }: Workspace,
  over: LoadOptions,
  isStrict: boolean,
): AsyncGenerator<Checked[]> {
  if (members.length === 0) throw new Refusal(`nothing was checked: ${whyEmpty}`);
  const imported = new Set<string>();
  const check = async (recipe: Recipe) => {
    const setup = new Setup(recipe, how);
    // Node runs a package such as `dotenv/config` once in a process, so a second user of one needs a new process.
    const packages = await setup.packages().catch(() => undefined);
    const isTainted = packages ? packages.some((file) => imported.has(file)) : imported.size > 0;
    for (const file of packages ?? []) imported.add(file);
    return isTainted ? checkApart(recipe, isStrict) : checkProject(setup, isStrict);
  };
  for (const { name, folder, recipe } of members) {
    let checks: Checked[];
    try {
      checks = await check(recipe(over));
    } catch (error) {
      checks = [failedCheck(error, folder)];
    }
    yield checks.map((checked) => ({ ...checked, package: name }));
  }
}

function checkApart(recipe: Recipe, isStrict: boolean): Checked[] {
  const args = [...process.execArgv, join(__dirname, "cli-package.js"), JSON.stringify({ recipe, isStrict })];
  const { output, status, signal } = spawnSync(process.execPath, args, {
    stdio: ["ignore", "inherit", "inherit", "pipe"],
    maxBuffer: Number.POSITIVE_INFINITY,
    encoding: "utf8",
  });
  if (status !== 0 || !output[3])
    throw new Refusal(`the check of this package ended early (${signal ?? `exit code ${status}`})`);
  return JSON.parse(output[3]);
}
