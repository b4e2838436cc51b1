import type { LoadOptions } from "../load/options.js";
import type { Inspecting, Inspection } from "./inspection.js";
import type { Setup } from "./setup.js";

/** One of the loads that prove a config. `profile` is `""` for none. */
export interface ProfileLoad {
  readonly profile: string;
  readonly inspection: Inspection;
}

interface Choice {
  /** Takes each profile that has a file, also where package.json lists the ones to check. */
  readonly everyProfile?: boolean;
}

/**
 * Loads with no profile, and then with each that is named, required or has a file, one at a time. An overlay may
 * include a file that has overlays of its own, so each load can turn up more profiles.
 */
export async function* eachProfile(
  setup: Setup,
  over: LoadOptions = {},
  { everyProfile, ...how }: Inspecting & Choice = {},
): AsyncGenerator<ProfileLoad> {
  const cache = how.cache ?? new Map();
  const named = setup.recipe.project?.profiles;
  const profiles = new Set(["", ...(named ?? [])]);
  for (const profile of profiles) {
    const inspection = await setup.inspectIn(profile, over, { ...how, cache });
    for (const other of named && !everyProfile ? [] : [...inspection.profilesOnDisk().keys()].sort())
      profiles.add(other);
    for (const other of inspection.requiredProfiles) profiles.add(other);
    yield { profile, inspection };
  }
}

/** Offline inspections of the config's files alone, in each profile. */
export async function inspectFilesAlone(setup: Setup): Promise<Inspection[]> {
  const bare = {
    offline: true,
    envPrefix: false,
    secretsDir: undefined,
    defaults: undefined,
    overrides: undefined,
  } as const;
  const found: Inspection[] = [];
  for (const local of [false, true])
    for await (const { inspection } of eachProfile(setup, { ...bare, local }, { everyProfile: true }))
      found.push(inspection);
  return [...new Map(found.map((one) => [one.files.join("\0"), one])).values()];
}
