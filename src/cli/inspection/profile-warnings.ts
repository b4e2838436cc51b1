import { basename, dirname } from "node:path";
import { profileMeant } from "../../layers/profiles.js";
import type { Load } from "../../load/result.js";
import type { Finding } from "../../model/issues/finding.js";
import { didYouMean, shortPath } from "../../model/issues/wording.js";

/** A check of the wrong files passes as readily as one of the right ones, so these say what was left out. */
export function profileWarnings(
  { settings, roots, reader }: Load,
  onDisk: () => ReadonlyMap<string, readonly string[]>,
): Finding[] {
  const { profiles, profileOption, files, cwd } = settings;
  const mains = roots.filter(({ overlay }) => overlay === undefined);
  const warning = (file: string, message: string): Finding => ({
    code: "not-found",
    message,
    path: [],
    origin: { kind: "file", file },
    warning: true,
    opaque: true,
  });
  if (profileOption === "named") {
    const isIn = (profile: string, file: string) =>
      file.split(/[\\/.]/).includes(profile) || basename(file).includes(`.${profile}.`);
    const others = [...onDisk().keys()];
    // With no overlays about, a module that reads the profile is how this project uses one.
    if (
      others.length === 0 &&
      mains.some(({ file }) => /\.[cm]?[jt]s$/.test(file) && /\bprofiles?\b/.test(reader.peek(file)))
    )
      return [];
    return profiles
      .filter((profile) => !others.includes(profile))
      .filter((profile) => !reader.files.some((file) => isIn(profile, shortPath(file, dirname(mains[0]?.file ?? cwd)))))
      .map((profile) => {
        const meant = profileMeant(profile, others);
        const known = meant === undefined && others.length > 0 ? `; there are files for ${others.join(", ")}` : "";
        return warning(
          mains[0]?.file ?? cwd,
          `the profile "${profile}" has no file of its own${didYouMean(meant)}${known}`,
        );
      });
  }
  if (!files || profileOption) return [];
  return profiles.flatMap((profile) =>
    (onDisk().get(profile) ?? [])
      .filter((file) => !reader.files.includes(file))
      .map((file) =>
        warning(
          file,
          `${shortPath(file, cwd)} was left out, since a named file has overlays only with --profile; pass --profile ${profile}`,
        ),
      ),
  );
}
