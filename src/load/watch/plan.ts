import { lstatSync, readlinkSync } from "node:fs";
import { basename, dirname, isAbsolute, join, parse, sep } from "node:path";
import { realPath } from "../../files/paths.js";
import type { DiskRecord } from "../../files/record.js";
import { isDenial, kindOf, stampOf } from "../../files/stamp.js";
import { codeOf } from "../../model/issues/finding.js";
import { isInside } from "../../model/path.js";
import { cached } from "../../model/value.js";

/** macOS and Windows find a file by a name in another case or Unicode form, and then report it by its own. */
const fold = (name: string) => name.normalize("NFC").toLowerCase();

/** What matters in one real folder. */
export class Interest {
  readonly #names = new Set<string>();
  /** For the names whose coming and going matters, as in a folder that a glob has searched. */
  readonly tests: ((name: string) => boolean)[] = [];

  add(name: string): void {
    this.#names.add(fold(name));
  }

  /** A write only matters to a file that was read, however many others the folder has. */
  covers(name: string, isOnlyWritten: boolean): boolean {
    return this.#names.has(fold(name)) || (!isOnlyWritten && this.tests.some((test) => test(name)));
  }
}

const MOST_LINKS = 40;

/**
 * The folders to watch for a record. Folders, not files, because a file that is replaced is another file. A path also
 * changes when a link on the way to it is swapped, or a missing folder appears, so those are watched too.
 */
export function planFor(record: DiskRecord, cwd: string): Map<string, Interest> {
  const plan = new Map<string, Interest>();
  const project = realPath(cwd);
  const traced = new Map<string, string | undefined>();
  const interestIn = (folder: string) => cached(plan, folder, () => new Interest());

  /** Follows a path as the system would. Gives its real path if it is a folder. */
  function trace(path: string, final: boolean, links: number): string | undefined {
    if (dirname(path) === path) return path;
    const id = `${final}${path}`;
    if (!traced.has(id)) {
      const holder = trace(dirname(path), false, links);
      traced.set(id, holder && step(holder, basename(path), final, links));
    }
    return traced.get(id);
  }

  function step(holder: string, name: string, final: boolean, links: number): string | undefined {
    const path = join(holder, name);
    const { isFolder, target } = look(path, final);
    // Watching the folders above the project would be noisy. `Folders` checks now and then that they have not moved.
    if (final || !isFolder || isInside(project, path)) interestIn(holder).add(name);
    if (target === undefined) return isFolder ? path : undefined;
    if (links >= MOST_LINKS) return undefined;
    const { root } = parse(target);
    const names = target.slice(root.length).split(sep).filter(Boolean);
    let folder: string | undefined = isAbsolute(target) ? root : holder;
    for (const [at, next] of names.entries())
      folder &&= /^\.\.?$/.test(next)
        ? join(folder, next)
        : step(folder, next, final && at === names.length - 1, links + 1);
    return folder;
  }

  for (const file of record.files.keys()) trace(file, true, 0);
  for (const { paths, folders, matters = () => true, mattersIfFolder } of record.probes.values()) {
    for (const path of paths) trace(path, true, 0);
    for (const folder of folders) {
      const real = trace(folder, true, 0);
      const holds = (name: string) =>
        mattersIfFolder === true && kindOf(stampOf(join(real ?? "", name))) === "directory";
      if (real) interestIn(real).tests.push((name) => matters(name) || holds(name));
    }
  }
  // A watched folder can itself be removed and made again.
  for (const folder of [...plan.keys()])
    if (!isInside(folder, dirname(project))) interestIn(dirname(folder)).add(basename(folder));
  return plan;
}

/** A path on the way to a file is taken for a folder if it may not be looked at, as under Node's `--permission`. */
function look(path: string, final: boolean): { isFolder: boolean; target?: string | undefined } {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return {
      isFolder: stats?.isDirectory() === true,
      target: stats?.isSymbolicLink() ? readlinkSync(path) : undefined,
    };
  } catch (error) {
    return { isFolder: !final && isDenial(codeOf(error)) };
  }
}
