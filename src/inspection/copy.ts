import { isAbsolute, join, parse, relative, sep } from "node:path";
import type { Disk } from "../files/disk.js";
import { REAL_DISK } from "../files/disk.js";
import { realPath } from "../files/paths.js";
import { withMovedPaths } from "../files/virtual-disk.js";
import { isInside } from "../model/path.js";

/**
 * A repository's files as they were at some time, in a temporary folder. The copy stands at the repository's own
 * absolute path below that folder, so a path that leaves the copy by `..` still says which real file it means.
 */
export class Copy {
  /** The copy of `root`. */
  readonly folder: string;
  readonly disk: Disk = withMovedPaths(REAL_DISK, (path) => this.#toRead(path));

  constructor(
    readonly root: string,
    private readonly scratch: string,
  ) {
    this.folder = join(scratch, relative(parse(root).root, root));
  }

  /** The path in the copy for one in the repository. Any other stays as it is. */
  inside(path: string): string {
    return isAbsolute(path) && isInside(this.root, path) ? join(this.folder, relative(this.root, path)) : path;
  }

  /** Turns the copy's paths in a text back into the real ones. */
  outside(text: string): string {
    return text.replaceAll(this.scratch + sep, parse(this.root).root);
  }

  /** Whether a file that a load has read is today's, because it lies outside the repository. */
  isOutside(file: string): boolean {
    return !isInside(this.folder, this.#toRead(file));
  }

  /** Whether a file that a load has read is today's, because git does not keep it and the copy only links to it. */
  isBorrowed(file: string): boolean {
    return !this.isOutside(file) && !isInside(this.folder, realPath(this.#toRead(file)));
  }

  /** An absolute path into the repository means the copy's file, and so does a link that leads there. */
  #toRead(path: string): string {
    const move = (one: string) => this.inside(this.outside(one));
    const moved = move(path);
    const linked = realPath(moved);
    return linked === moved ? moved : move(linked);
  }
}
