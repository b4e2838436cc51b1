import { basename, dirname, join } from "node:path";
import type { Finding } from "../model/issues/finding.js";
import { asProblem } from "../model/issues/finding.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean, shortPath } from "../model/issues/wording.js";
import { cached } from "../model/value.js";
import type { Includer } from "./include/includer.js";
import type { Loading } from "./loading.js";
import { isLocalOverlay } from "./local.js";
import { lackingProfiles, overlayName, overlaysOf, requiredOverlayMessage } from "./search/overlays.js";
import { type Root, stemsOf } from "./search/roots.js";
import { dotenvFolders } from "./variables/dotenv.js";

/** These stand where a profile's name would, and are none: `.env.example`, `shop.config.schema.json`, and a file of node-config's. */
const NO_PROFILE =
  /(?:^|\.)(?:example|sample|template|dist|defaults?|schema|d|bak|orig|keys|vault|enc|sops|custom-environment-variables)$/;

/** Whether what stands in a file's name could be a profile. */
export const isProfileName = (name: string) => name !== "" && !NO_PROFILE.test(name) && !isLocalOverlay(name);

/** The profiles that an overlay, an include or a `.env.<profile>` has a file for, each with those files. */
export function profilesOnDisk(
  roots: readonly Root[],
  { loading, families, profileFiles }: Includer,
): Map<string, string[]> {
  const { formats, reader, dotenv } = loading;
  const found = new Map<string, string[]>();
  const note = (profile: string | undefined, file: string) => {
    if (profile !== undefined && isProfileName(profile)) cached(found, profile, () => []).push(file);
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

/** Reports a profile whose overlay the load lacks, where that is likely to be a mistake. */
export function checkOverlays(roots: readonly Root[], includer: Includer): void {
  const { loading } = includer;
  const { profiles, profileOption, files, findings, requireOverlay } = loading;
  const present = roots.map(({ overlay }) => overlay);
  if (profiles.every((profile) => present.includes(profile))) return;
  const leftOut = files && !profileOption ? overlaysLeftOut(roots, loading) : [];
  for (const { file, overlay = "" } of leftOut) {
    const message = `${shortPath(file, loading.cwd)} was left out, since a named file has overlays only if its profile is named too; pass --profile ${overlay}, or the option profile, which may be false`;
    findings.push(notFound(file, message, !requireOverlay.includes(overlay)));
  }
  const accounted = [...present, ...leftOut.map(({ overlay }) => overlay), ...namedOverlays(roots, loading)];
  for (const profile of lackingProfiles(requireOverlay, accounted, loading)) {
    const [stem] = stemsOf(roots, loading);
    const message = requiredOverlayMessage(profile, `${stem}.${profile}.*`, loading);
    findings.push(notFound(roots[0]?.file ?? loading.cwd, message, false));
  }
  if (!profileOption && !files) warnOfMistypedProfile(roots, includer);
}

function notFound(file: string, message: string, warning: boolean): Finding {
  return { code: "not-found", message, path: [], origin: { kind: "file", file }, warning };
}

/** With the option `file`, a profile that only NODE_ENV gives has no overlays. These are the ones that it would have. */
function overlaysLeftOut(roots: readonly Root[], loading: Loading): Root[] {
  const { formats, reader } = loading;
  try {
    return stemsOf(roots, loading)
      .filter((stem) => reader.allows(dirname(stem)))
      .flatMap((stem) => overlaysOf({ stem, extensions: formats.searched }, { ...loading, local: false }))
      .filter(({ file }) => !reader.files.includes(file));
  } catch (caught) {
    // A folder that cannot be listed shows no overlay.
    asProblem(caught);
    return [];
  }
}

/** The overlays that the option `file` names by itself, as in `file: ["app.yaml", "app.production.yaml"]`. */
function namedOverlays(roots: readonly Root[], loading: Loading): (string | undefined)[] {
  const read = roots.filter(({ file }) => loading.reader.record.files.has(file));
  return stemsOf(roots, loading).flatMap((stem) =>
    read.map(({ file }) => overlayName(basename(file), { stem }, loading.formats)),
  );
}

/** `NODE_ENV` often has no overlay, so only a near miss gets a warning. */
function warnOfMistypedProfile(roots: readonly Root[], includer: Includer): void {
  const { profiles, findings } = includer.loading;
  const [main] = roots;
  if (!main) return;
  const known = [...profilesOnDisk(roots, includer).keys()];
  const others = known.filter((other) => !profiles.includes(other));
  const hasFile = (profile: string) => known.includes(profile) || roots.some(({ overlay }) => overlay === profile);
  for (const profile of profiles.filter((one) => !hasFile(one))) {
    const meant = profileMeant(profile, others);
    const message = `the profile "${profile}", from NODE_ENV, has no file of its own${didYouMean(meant)}`;
    if (meant) findings.push(notFound(main.file, message, true));
  }
}
