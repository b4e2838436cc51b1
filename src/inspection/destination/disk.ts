import { basename, dirname, join, relative, resolve } from "node:path";
import type { Disk } from "../../files/disk.js";
import { REAL_DISK } from "../../files/disk.js";
import { realPath } from "../../files/paths.js";
import { EMPTY_DISK, withFiles, withMovedPaths } from "../../files/virtual-disk.js";
import { isInside, isInstalled } from "../../model/path.js";
import type { Destination, MountedFile } from "./destination.js";

/** The disk as the program will see it: its mounts, over the repository's files. This machine's other files are not on it. */
export class DestinationDisk {
  readonly disk: Disk;
  /** By their paths on this disk. */
  readonly files: ReadonlyMap<string, MountedFile>;
  readonly #folders: ReadonlyMap<string, string | undefined>;
  readonly #binds: ReadonlyMap<string, string>;

  /** `cwd` is the folder in the repository that stands for the destination's working folder. */
  constructor(
    private readonly destination: Destination,
    private readonly cwd: string,
  ) {
    this.files = new Map([...destination.files].map(([path, file]) => [this.#here(path), file]));
    this.#folders = new Map([...destination.folders].map(([path, source]) => [this.#here(path), source]));
    this.#binds = new Map([...destination.binds].map(([path, folder]) => [this.#here(path), folder]));
    const contents = new Map([...this.files].map(([path, { content }]) => [path, content ?? ""]));
    const mounted = withFiles(this.#repository(), contents, this.#folders.keys());
    const glob: Disk["glob"] = (base, pattern, enters) =>
      // One match that is not known stands for all that could be there.
      this.whyUnknown(join(base, "*"))
        ? { files: [join(base, pattern)], folders: [], unreadable: undefined }
        : mounted.glob(base, pattern, enters);
    this.disk = withMovedPaths({ ...mounted, glob }, (path) => this.#here(path));
  }

  mountedAt(path: string): MountedFile | undefined {
    return this.files.get(this.#here(path));
  }

  /** The file of the repository that a path stands for, if it stands for one. */
  inRepository(given: string): string | undefined {
    const path = this.#here(given);
    const mount = this.#mountOf(path);
    const bound = mount === undefined ? undefined : this.#binds.get(mount);
    if (mount !== undefined && bound === undefined) return undefined;
    const own = mount === undefined || bound === undefined ? path : join(bound, relative(mount, path));
    return this.#isInRepository(own) && !(isLeftBehind(own) && this.destination.repository.ignores(own))
      ? own
      : undefined;
  }

  /** Why nobody can tell whether a path exists at that destination. `undefined` if that is known. */
  whyUnknown(given: string): string | undefined {
    const path = this.#here(given);
    if (this.files.has(path) || [...this.files.keys()].some((file) => isInside(path, file))) return undefined;
    const mount = this.#mountOf(path);
    if (mount === undefined)
      return this.#isInRepository(path) ? undefined : "nothing mounts it, but it may be in the image";
    const source = this.#folders.get(mount);
    return source && `it would be in ${source}, whose files are not known`;
  }

  #mountOf(path: string): string | undefined {
    const above = [...this.#folders.keys()].filter((folder) => isInside(folder, path));
    return above.sort((a, b) => b.length - a.length)[0];
  }

  /** The working folder there is `cwd` here. */
  #here(path: string): string {
    const { workingDir, repository } = this.destination;
    const absolute = resolve(path);
    const isInWorkingDir =
      workingDir !== undefined && dirname(workingDir) !== workingDir && isInside(resolve(workingDir), absolute);
    return isInWorkingDir && !isInside(repository.root, absolute)
      ? join(this.cwd, relative(resolve(workingDir), absolute))
      : absolute;
  }

  #isInRepository(path: string): boolean {
    const { root } = this.destination.repository;
    // An installed package may be a link to anywhere.
    return isInstalled(path) || (isInside(root, path) && isInside(realPath(root), realPath(path)));
  }

  #repository(): Disk {
    const isThere = (path: string) => this.inRepository(path) !== undefined;
    const moved = withMovedPaths(REAL_DISK, (path) => this.inRepository(path) ?? path);
    const diskOf = (path: string) => (isThere(path) ? moved : EMPTY_DISK);
    return {
      stamp: (path) => diskOf(path).stamp(path),
      names: (folder) =>
        diskOf(folder)
          .names(folder)
          .filter((name) => !isLeftBehind(name) || isThere(join(folder, name))),
      content: (file) => diskOf(file).content(file),
      glob(base, pattern, enters) {
        const found = diskOf(base).glob(base, pattern, enters);
        return { ...found, files: found.files.filter(isThere) };
      },
    };
  }
}

/** A `.env` file that git ignores stays on the developer's machine. Any other may be made by the build, as `dist` is. */
const isLeftBehind = (path: string) => /^\.env(?:\.|$)|\.env$/i.test(basename(path));
