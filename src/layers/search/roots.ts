import { basename, dirname, extname, join } from "node:path";
import type { FileRequest } from "../include/includer.js";
import type { Opener } from "../open.js";
import { isManifest } from "./places.js";

/** Where to look for the config file. */
export interface SearchOptions {
  /**
   * `"project"` (the default) goes up to the folder with a `package.json`. `"none"` stays in `cwd`. `"global"` goes up to
   * `stopDir`, then tries the user's config folder.
   */
  readonly strategy?: "none" | "project" | "global" | undefined;
  /** The paths to try in each folder, in order, instead of the usual ones. */
  readonly places?: readonly string[] | undefined;
  /** The last folder to try. Setting it makes `"global"` the default strategy. Default: the home folder. */
  readonly stopDir?: string | undefined;
  /** Makes it a `not-found` issue to find no config file. Default: `false`. */
  readonly required?: boolean | undefined;
}

export interface Wanted {
  readonly name: string | undefined;
  readonly cwd: string;
  readonly files: readonly string[] | undefined;
  readonly search: SearchOptions;
  readonly profiles: readonly string[];
  /** Whether explicit files have overlays. */
  readonly profilePassed: boolean;
}

export interface Root extends FileRequest {
  readonly file: string;
  /** For an overlay: what stands between its stem and its extension, such as `production.local`. */
  readonly overlay?: string;
}

export interface Discovery {
  /** The config files, lowest layer first. */
  readonly roots: readonly Root[];
  /** Says where the search looked, if it found no config file. There may still be overlays. */
  readonly nothingFound?: string;
}

export function rootOf(file: string, name: string | undefined, opener: Opener): Root {
  const format = opener.formats.nameFor(file) ?? (extname(file) === "" ? "rc" : "text");
  return { file, format, key: isManifest(file) ? name : undefined };
}

/** The paths that an overlay of any profile starts with. */
export function stemsOf(roots: readonly Root[], wanted: Wanted & Pick<Opener, "formats">): string[] {
  const { name, cwd, files, profilePassed } = wanted;
  if (files && !profilePassed) return [];
  const stemOfRoot = ({ file, overlay }: Root) =>
    overlay ? file.slice(0, -`.${overlay}${extname(file)}`.length) : join(dirname(file), stemOf(file, name, wanted));
  return roots.length > 0 ? roots.map(stemOfRoot) : [join(cwd, `${name}.config`)];
}

export function stemOf(file: string, name: string | undefined, { formats }: Pick<Opener, "formats">): string {
  if (name !== undefined && isManifest(file)) return `${name}.config`;
  return basename(file, formats.nameFor(file) ? extname(file) : "");
}
