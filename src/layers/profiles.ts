import { dirname, join } from "node:path";
import { asProblem } from "../model/issues/finding.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean } from "../model/issues/wording.js";
import { cached } from "../model/value.js";
import type { Includer } from "./include/includer.js";
import { overlayName } from "./search/overlays.js";
import { type Root, stemsOf } from "./search/roots.js";
import { dotenvFolders } from "./variables/dotenv.js";

/** These stand where a profile's name would, and are none: `.env.example`, `shop.config.schema.json`. */
const NO_PROFILE = /(?:^|\.)(?:local|example|sample|template|dist|defaults?|schema|d|bak|orig|keys|vault|enc|sops)$/;

/** The profiles that an overlay, an include or a `.env.<profile>` has a file for, each with those files. */
export function profilesOnDisk(
  roots: readonly Root[],
  { loading, families, profileFiles }: Includer,
): Map<string, string[]> {
  const { formats, reader, dotenv } = loading;
  const found = new Map<string, string[]>();
  const note = (profile: string | undefined, file: string) => {
    if (profile && !NO_PROFILE.test(profile)) cached(found, profile, () => []).push(file);
  };
  const noteIn = (folder: string, id: string, profileOf: (name: string) => string | undefined) => {
    const list = () => reader.names(folder, (name) => profileOf(name) !== undefined, [], id);
    try {
      for (const name of reader.allows(folder) ? list() : []) note(profileOf(name), join(folder, name));
    } catch (caught) {
      // A folder that cannot be listed shows no profile.
      asProblem(caught);
    }
  };
  const mains = stemsOf(roots, loading).map((stem) => ({ stem, extensions: formats.searched }));
  for (const family of [...mains, ...families])
    noteIn(dirname(family.stem), family.stem, (name) => overlayName(name, family, formats));
  for (const [file, profile] of profileFiles)
    if (loading.profiles.includes(profile) || !reader.record.files.has(file)) note(profile, file);
  for (const folder of dotenv && !dotenv.files ? dotenvFolders(loading) : [])
    noteIn(folder, ".env", (name) => /^\.env\.(.+)$/.exec(name)?.[1]);
  return found;
}

/** The profile with files that `typed` was probably meant to be: `production` for `prodution`, or for `prod`. */
export function profileMeant(typed: string, known: readonly string[]): string | undefined {
  const isShortFor = (short: string, long: string) =>
    long.startsWith(short) && /^[a-z]+$/i.test(long.slice(short.length));
  return nearest(typed, known) ?? known.find((other) => isShortFor(typed, other) || isShortFor(other, typed));
}

/** `NODE_ENV` often has no overlay, so only a near miss gets a warning. */
export function warnOfMistypedProfile(roots: readonly Root[], includer: Includer): void {
  const { profiles, profileOption, files, findings } = includer.loading;
  const missing = profiles.filter((profile) => !roots.some(({ overlay }) => overlay === profile));
  const [main] = roots;
  if (profileOption || files || !main || missing.length === 0) return;
  const known = [...profilesOnDisk(roots, includer).keys()];
  for (const profile of missing.filter((one) => !known.includes(one))) {
    const others = known.filter((other) => !profiles.includes(other));
    const meant = profileMeant(profile, others);
    const message = `the profile "${profile}", from NODE_ENV, has no file of its own${didYouMean(meant)}`;
    if (meant)
      findings.push({ code: "not-found", message, path: [], origin: { kind: "file", file: main.file }, warning: true });
  }
}
