import { basename, dirname } from "node:path";
import type { Formats } from "../../formats/registry.js";
import { shortPath } from "../../model/issues/wording.js";
import type { Loading } from "../loading.js";
import { isLocalOverlay } from "../local.js";
import { byFolder, existingPlaces } from "./places.js";
import type { Root } from "./roots.js";

/** A file's overlays: those beside it that are named `<stem>.<profile>.<extension>`. */
export interface Family {
  /** The file's path less its extension. */
  readonly stem: string;
  /** The first wins. */
  readonly extensions: readonly string[];
}

/** The overlays for a load's profiles, lowest first. One that exists in several formats is loaded in all of them. */
export function overlaysOf(family: Family, { formats, reader, profiles, local }: Loading): Root[] {
  const all = new Set([...profiles, "local", ...profiles.map((profile) => `${profile}.local`)]);
  const middles = [...all].filter((middle) => local || !isLocalOverlay(middle));
  const names = middles.flatMap((middle) =>
    family.extensions.toReversed().map((end) => `${basename(family.stem)}.${middle}.${end}`),
  );
  const files = existingPlaces(reader, dirname(family.stem), byFolder(names));
  return files.map((file) => ({ file, overlay: overlayName(basename(file), family, formats) ?? "" }));
}

/**
 * `production.local` for `shop.config.production.local.yaml`. `undefined` for a name that is no overlay of the family.
 * Without `extensions`, any extension will do.
 */
export function overlayName(
  name: string,
  { stem, extensions }: Pick<Family, "stem"> & Partial<Family>,
  formats: Formats,
): string | undefined {
  const start = `${basename(stem)}.`;
  const end = formats.extensionOf(name);
  const hasExtension = extensions ? extensions.includes(end.slice(1).toLowerCase()) : end !== "";
  const isOne = hasExtension && name.toLowerCase().startsWith(start.toLowerCase());
  return (isOne && name.slice(start.length, -end.length)) || undefined;
}

/** The family of an included file. A text file's overlays have its own extension. */
export function familyOf(file: string, formats: Formats): Family {
  const end = formats.extensionOf(file);
  const extensions = [...new Set([...formats.searched, end.slice(1).toLowerCase()])].filter(Boolean);
  return { stem: file.slice(0, file.length - end.length), extensions };
}

/** The active profiles that must have a file, and are not among those that have one. */
export function lackingProfiles(
  required: readonly string[],
  present: readonly (string | undefined)[],
  { profiles }: Loading,
): string[] {
  return profiles.filter((profile) => required.includes(profile) && !present.includes(profile));
}

/** The message for one of those. `file` is where its overlay belongs. */
export function requiredOverlayMessage(profile: string, file: string, { cwd }: Loading): string {
  return `cannot find ${shortPath(file, cwd)}, and the profile "${profile}" requires its overlay; add that file, or copy it into the image`;
}
