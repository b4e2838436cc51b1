import { basename, dirname } from "node:path";
import type { Load } from "../load/result.js";
import type { Issue } from "../model/issues/issue.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean, shortPath } from "../model/issues/wording.js";
import { overlaysBeside } from "./overlays.js";

/** A check of the wrong files passes as readily as one of the right ones, so these say what was left out. */
export function profileWarnings(loaded: Load): Issue[] {
  const { settings, roots, reader } = loaded;
  const { profiles, profileOption, files, cwd } = settings;
  const mains = roots.filter(({ overlay }) => overlay === undefined);
  const overlays = overlaysBeside(loaded);
  const warning = (file: string, message: string): Issue => ({
    code: "not-found",
    message,
    path: [],
    origin: { kind: "file", file },
  });

  if (profileOption === "named") {
    const isIn = (profile: string, file: string) =>
      file.split(/[\\/.]/).includes(profile) || basename(file).includes(`.${profile}.`);
    const others = overlays.map(({ profile }) => profile).filter((profile) => profile !== "local");
    // With no overlays about, a module that reads the profile is how this project uses one.
    if (
      others.length === 0 &&
      mains.some(({ file }) => /\.[cm]?[jt]s$/.test(file) && /\bprofiles?\b/.test(reader.peek(file)))
    )
      return [];
    return profiles
      .filter((profile) => !reader.files.some((file) => isIn(profile, shortPath(file, dirname(mains[0]?.file ?? cwd)))))
      .map((profile) => {
        const meant =
          nearest(profile, others) ?? others.find((other) => other.startsWith(profile) || profile.startsWith(other));
        const known =
          meant === undefined && others.length > 0 ? `; there are files for ${[...new Set(others)].join(", ")}` : "";
        return warning(
          mains[0]?.file ?? cwd,
          `the profile "${profile}" has no file of its own${didYouMean(meant)}${known}`,
        );
      });
  }
  if (!files || profileOption) return [];
  return overlays
    .filter(({ profile, file }) => profiles.includes(profile) && !reader.files.includes(file))
    .map(({ profile, file }) =>
      warning(
        file,
        `${shortPath(file, cwd)} was left out, since a named file has overlays only with --profile; pass --profile ${profile}`,
      ),
    );
}
