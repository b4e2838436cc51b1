import { basename, dirname, join } from "node:path";
import { realPath } from "../../files/paths.js";
import { overlayName } from "../../layers/search/overlays.js";
import { stemsOf } from "../../layers/search/roots.js";
import { isInside } from "../../model/path.js";
import type { Load } from "../result.js";

/** Every file that any load of one watcher has read. One that is no longer included still holds what it held. */
export class FilesRead {
  readonly #files = new Set<string>();
  /** The tests for the overlays of the config files and of includes, by their stems. */
  readonly #families = new Map<string, (name: string) => unknown>();
  readonly #real = new Set<string>();
  #isFresh = false;

  /** All that lies in `secretFolders` counts, even a file that fits no key. */
  constructor(private readonly secretFolders: readonly string[]) {}

  note({ reader, roots, settings, fields }: Load): void {
    const { families, profileFiles } = fields.walk.includer;
    const { formats } = settings;
    for (const file of [...reader.files, ...reader.refused, ...profileFiles.keys()]) this.#files.add(file);
    const hasOverlays = !settings.files || settings.profileOption === "named";
    // A config file's overlay counts whatever its extension: one in a format that no load reads holds secrets too.
    const mains = hasOverlays ? stemsOf(roots, settings).map((stem) => ({ stem })) : [];
    for (const family of [...families, ...mains])
      this.#families.set(family.stem, (name) => overlayName(name, family, formats));
    this.#isFresh = false;
  }

  /** `others` are the files of a load that is under way. */
  has(file: string, others: readonly string[]): boolean {
    // A link may lead elsewhere since the last load.
    if (!this.#isFresh) for (const known of this.#files) this.#real.add(realPath(known));
    this.#isFresh = true;
    const target = realPath(file);
    if (this.#files.has(file) || this.#real.has(target) || others.some((other) => realPath(other) === target))
      return true;
    const names = [target, join(realPath(dirname(file)), basename(file))];
    if (this.secretFolders.some((folder) => names.some((name) => isInside(realPath(folder), name)))) return true;
    return [...this.#families].some(([stem, isOverlay]) =>
      names.some((name) => isOverlay(basename(name)) && dirname(name) === realPath(dirname(stem))),
    );
  }
}
