import type { LoadOptions } from "../../load/options.js";
import { inline } from "../../model/issues/wording.js";
import { cached } from "../../model/value.js";
import { type FileCache, type Inspecting, Inspection, type Reported } from "./inspection.js";

/** One of the loads that prove a config. `profile` is `""` for none. */
export interface ProfileLoad {
  readonly profile: string;
  readonly inspection: Inspection;
}

/**
 * Loads with no profile, and then with each that is named or has a file, one at a time. An overlay may include a file
 * that has overlays of its own, so each load can turn up more profiles.
 */
export async function* eachProfile(
  options: LoadOptions,
  named: readonly string[] | undefined,
  how: () => Inspecting,
): AsyncGenerator<ProfileLoad> {
  const cache: FileCache = new Map();
  const profiles = new Set(["", ...(named ?? [])]);
  for (const profile of profiles) {
    const inspection = await Inspection.of({ ...options, profile: profile || false }, { cache, ...how() });
    for (const other of named ? [] : [...inspection.profilesOnDisk().keys()].sort()) profiles.add(other);
    yield { profile, inspection };
  }
}

/** An issue once, with the profiles that have it. */
export interface Shared {
  readonly report: Reported;
  readonly profiles: string[];
}

export function shareIssues(shared: Map<string, Shared>, { profile, inspection }: ProfileLoad): void {
  for (const report of inspection.reports()) {
    const { code, message, path, origin } = report.issue;
    const id = JSON.stringify([
      report.isWarning,
      code,
      message,
      path,
      origin.file,
      origin.line,
      origin.column,
      origin.name,
    ]);
    const { profiles } = cached(shared, id, () => ({ report, profiles: [] }));
    if (!profiles.includes(profile)) profiles.push(profile);
  }
}

export const profileLabel = (profile: string) => inline(profile) || "no profile";

/** Offline inspections of the config's files alone, in each profile. */
export async function inspectFilesAlone(options: LoadOptions, how: () => Inspecting): Promise<Inspection[]> {
  const bare = {
    ...options,
    offline: true,
    envPrefix: false,
    secretsDir: undefined,
    defaults: undefined,
    overrides: undefined,
  } as const;
  const found: Inspection[] = [];
  for (const local of [false, true])
    for await (const { inspection } of eachProfile({ ...bare, local }, undefined, how)) found.push(inspection);
  return [...new Map(found.map((one) => [one.files.join("\0"), one])).values()];
}
