import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { Copy } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { inline } from "../model/issues/wording.js";
import { isInstalled } from "../model/path.js";
import { GitError, git, namesIn, tryGit } from "./git.js";

/** A revision's files in a temporary folder. The working tree and the index are not touched. */
export class Checkout implements Disposable {
  readonly copy: Copy;
  /** The submodules whose files could not be had, by their folders in the working tree, each with the reason. */
  readonly lacking = new Map<string, string>();
  readonly #scratch = realpathSync(mkdtempSync(join(tmpdir(), "inlay-diff-")));

  constructor(root: string, revision: string) {
    this.copy = new Copy(root, join(this.#scratch, "files"));
    try {
      this.#write(root, treeOf(root, revision));
      // What git does not keep, such as node_modules and a .env, is the same on both sides.
      const ignored = git(root, [
        "ls-files",
        "-z",
        "--others",
        "--ignored",
        "--exclude-standard",
        "--exclude=node_modules",
        "--directory",
      ]);
      for (const path of namesIn(ignored)) this.#borrow(resolve(root, path));
      this.#borrowPackagesAbove(root, this.copy.folder);
    } catch (error) {
      this[Symbol.dispose]();
      if (!(error instanceof GitError)) throw error;
      throw new UsageError(`git cannot read the revision "${inline(revision)}"; ${error.message}`);
    }
  }

  #write(repository: string, tree: string): void {
    const folder = this.copy.inside(repository);
    const env = { GIT_INDEX_FILE: join(this.#scratch, `index-${tree}`), GIT_LFS_SKIP_SMUDGE: "1" };
    const whole = ["-c", "core.sparseCheckout=false", "-c", "core.hooksPath=", "-c", "submodule.recurse=false"];
    mkdirSync(folder, { recursive: true });
    git(repository, [...whole, "read-tree", tree], env);
    git(repository, [...whole, "checkout-index", "--all", "--force", `--prefix=${folder}/`], env);
    if (!existsSync(join(folder, ".gitmodules"))) return;
    for (const entry of namesIn(git(repository, ["ls-files", "-z", "--stage"], env))) {
      const [, commit, path] = /^160000 (\w+) \d\t(.*)$/s.exec(entry) ?? [];
      if (commit && path) this.#writeSubmodule(join(repository, path), commit);
    }
  }

  #writeSubmodule(folder: string, commit: string): void {
    const isThere = existsSync(join(folder, ".git"));
    const tree = isThere ? tryGit(folder, ["rev-parse", "--verify", "--quiet", `${commit}^{tree}`]) : undefined;
    if (tree !== undefined) this.#write(folder, tree.trim());
    else if (isThere) this.lacking.set(folder, `it lacks the commit ${commit.slice(0, 12)}; run git fetch in it`);
    else this.lacking.set(folder, "it is not checked out; run git submodule update --init");
  }

  /** Node also looks for packages in the folders above the repository. */
  #borrowPackagesAbove(folder: string, copy: string): void {
    if (dirname(folder) === folder) return;
    const packages = join(dirname(folder), "node_modules");
    if (existsSync(packages)) symlinkSync(packages, join(dirname(copy), "node_modules"), "junction");
    this.#borrowPackagesAbove(dirname(folder), dirname(copy));
  }

  /** A workspace's package is a link in node_modules, and must lead to the revision's copy. */
  #borrow(path: string): void {
    const copy = this.copy.inside(path);
    if (lstatSync(copy, { throwIfNoEntry: false }) || !existsSync(path) || !existsSync(dirname(copy))) return;
    const real = realpathSync(path);
    const isFolder = statSync(real).isDirectory();
    if (isFolder && /(?:^|[\\/])node_modules(?:[\\/]@[^\\/]+)?$/.test(path)) {
      mkdirSync(copy);
      for (const name of readdirSync(path)) this.#borrow(join(path, name));
      return;
    }
    const isOwnPackage = real !== path && !isInstalled(real) && existsSync(this.copy.inside(real));
    if (isFolder || process.platform !== "win32")
      symlinkSync(isOwnPackage ? this.copy.inside(real) : real, copy, "junction");
    else writeFileSync(copy, readFileSync(real));
  }

  [Symbol.dispose](): void {
    rmSync(this.#scratch, { recursive: true, force: true });
  }
}

function treeOf(root: string, revision: string): string {
  const tree = git(root, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{tree}`]);
  if (tree !== undefined) return tree.trim();
  const isShallow = git(root, ["rev-parse", "--is-shallow-repository"])?.trim() === "true";
  throw new GitError(isShallow ? "this is a shallow clone, so fetch it first" : "this repository has no such revision");
}
