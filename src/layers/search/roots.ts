import { basename, dirname, extname, join } from "node:path";
import type { Settings } from "../loading.js";
import { isManifest } from "./places.js";

/** How a file is to be read. */
export interface FileRequest {
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
  /** Take only this key of the file. */
  readonly key?: string | undefined;
  /** All that it holds and includes is secret. `false` says that a text file is not. */
  readonly secret?: boolean | undefined;
}

export interface Root extends FileRequest {
  readonly file: string;
  /** For an overlay: what stands between its stem and its extension, such as `production.local`. */
  readonly overlay?: string;
  readonly optional?: boolean | undefined;
}

export interface Discovery {
  /** The config files, lowest layer first. */
  readonly roots: readonly Root[];
  /** Where the search looked, if it found no config file. There may still be overlays. */
  readonly nothingFound?: string | undefined;
}

export function rootOf(file: string, { name, formats }: Settings): Root {
  const format = formats.nameFor(file) ?? (extname(file) === "" ? "rc" : "text");
  return { file, format, key: isManifest(file) ? name : undefined };
}

/** The path that a file's overlays start with: `shop.config` for `shop.config.yaml`, or for one of its overlays. */
export function stemOf({ file, overlay }: Root, { name, formats }: Settings): string {
  if (overlay) return file.slice(0, -`.${overlay}${formats.extensionOf(file)}`.length);
  if (name !== undefined && isManifest(file)) return join(dirname(file), `${name}.config`);
  return join(dirname(file), basename(file, formats.nameFor(file) ? formats.extensionOf(file) : ""));
}

/** The stems of a load's files, or that of the file which it would have found. */
export function stemsOf(roots: readonly Root[], settings: Settings): string[] {
  const stems = roots.map((root) => stemOf(root, settings));
  return stems.length > 0 ? [...new Set(stems)] : [join(settings.cwd, `${settings.name}.config`)];
}
