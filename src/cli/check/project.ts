import type { Destination, Setup } from "../../inspection/index.js";
import { eachProfile } from "../../inspection/index.js";
import { inline } from "../../model/issues/wording.js";
import type { Checked } from "./checked.js";
import { checkedOf, failedCheck } from "./checked.js";

/** Checks a project in each profile, without local files, and then in each deployment that its package.json lists. */
export async function checkProject(setup: Setup, isStrict: boolean): Promise<Checked[]> {
  const checks: Checked[] = [];
  const how = { cache: new Map() };
  for await (const { profile, inspection } of eachProfile(setup, { local: false }, how)) {
    // A program that names its file, and leaves the profile to NODE_ENV, starts without that profile's overlay.
    const unnamed = await setup.inspectUnnamed(profile, { local: false }, how);
    checks.push({ ...checkedOf(inspection, isStrict, unnamed && [unnamed]), profile: profile || null });
  }
  const { project } = setup.recipe;
  for (const entry of project?.deployments ?? []) {
    const folder = project?.folder ?? "";
    try {
      const { destinationOfEntry } = await deployments();
      checks.push(await checkDestination(setup, destinationOfEntry(entry, folder), isStrict));
    } catch (error) {
      checks.push({
        ...failedCheck(error, folder),
        deployment: inline([entry.run ?? [], entry.file ?? []].flat().join(" ")),
      });
    }
  }
  return checks;
}

export const deployments = () => import("../../deployment/index.js");

export async function checkDestination(setup: Setup, destination: Destination, isStrict: boolean): Promise<Checked> {
  return { ...checkedOf(await setup.inspectAt(destination), isStrict), deployment: destination.label };
}
