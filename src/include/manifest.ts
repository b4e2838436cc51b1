import { basename } from "node:path";
import type { Path } from "../base/path.js";
import { own } from "../base/value.js";

/** A manifest is no config file, but one of its keys may hold a config. */
export function isManifest(file: string): boolean {
  return /^package\.(?:json|yaml)$/.test(basename(file));
}

/** As in cosmiconfig, a name with dots nests, unless the manifest has it as one key. */
export function keyInManifest(manifest: unknown, name: string): Path {
  return own(manifest, name) === undefined ? name.split(".") : [name];
}
