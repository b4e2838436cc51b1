import { basename, dirname } from "node:path";
import { isProfileName, profileMeant, profilesOnDisk } from "../layers/profiles.js";
import type { Root } from "../layers/search/roots.js";
import type { Load } from "../load/result.js";
import type { Finding } from "../model/issues/finding.js";
import { didYouMean, shortPath } from "../model/issues/wording.js";
import { cached } from "../model/value.js";
import { candidatesOf, variablesOfInclude } from "./variable-includes.js";

/** Every profile that has a file, with those files. `db.${NODE_ENV}.yaml` makes a profile of each file that fits it. */
export function profilesWithFiles(load: Load): Map<string, string[]> {
  const { includer } = load.fields.walk;
  const found = profilesOnDisk(load.roots, includer);
  const byNodeEnv = includer.variableIncludes.filter((include) => variablesOfInclude(include).includes("NODE_ENV"));
  for (const { file, profile } of byNodeEnv.flatMap((include) => candidatesOf(include, load))) {
    // In `config/${NODE_ENV}.yaml`, a file that is read under its own name is no profile's.
    const isReadAnyway = load.reader.files.includes(file) && !load.settings.profiles.includes(profile ?? "");
    if (profile !== undefined && isProfileName(profile) && !isReadAnyway) cached(found, profile, () => []).push(file);
  }
  return found;
}

/** A check of the wrong files passes as readily as one of the right ones, so a named profile with no file gets a warning. */
export function profileWarnings(load: Load, onDisk: () => ReadonlyMap<string, readonly string[]>): Finding[] {
  const { settings, roots, reader, findings } = load;
  const { profiles, profileOption, cwd } = settings;
  if (profileOption !== "named") return [];
  const mains = roots.filter(({ overlay }) => overlay === undefined);
  const others = [...onDisk().keys()];
  // With no overlays about, a module that reads the profile is how this project uses one.
  const readsProfile = ({ file }: Root) => /\.[cm]?[jt]s$/.test(file) && /\bprofiles?\b/.test(reader.peek(file));
  if (others.length === 0 && mains.some(readsProfile)) return [];

  const home = mains[0]?.file ?? cwd;
  const isNamedAfter = (profile: string, file: string) =>
    shortPath(file, dirname(home))
      .split(/[\\/.]/)
      .includes(profile) || basename(file).includes(`.${profile}.`);
  const hasError = (profile: string) =>
    requiredProfiles(load).includes(profile) && findings.some(({ warning }) => !warning);
  return profiles
    .filter((profile) => !others.includes(profile) && !hasError(profile))
    .filter((profile) => !reader.files.some((file) => isNamedAfter(profile, file)))
    .map((profile) => {
      const meant = profileMeant(profile, others);
      const known = meant === undefined && others.length > 0 ? `; there are files for ${others.join(", ")}` : "";
      const message = `the profile "${profile}" has no file of its own${didYouMean(meant)}${known}`;
      return {
        code: "not-found",
        message,
        path: [],
        origin: { kind: "file", file: home },
        warning: true,
        opaque: true,
      };
    });
}

/** The profiles that the options, or an include, require an overlay for. */
export function requiredProfiles({ settings, fields }: Load): string[] {
  return [...settings.requireOverlay, ...fields.walk.includer.requiredProfiles];
}
