import { spawnSync } from "node:child_process";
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
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { inline, isInside, UsageError } from "./inspection/index.js";

/** Runs git. `undefined` if it says no, as it does outside a repository. */
export function git(cwd: string, args: readonly string[], env?: Readonly<Record<string, string>>): string | undefined {
  const options = {
    cwd,
    env: { ...process.env, GIT_OPTIONAL_LOCKS: "0", ...env },
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
  } as const;
  const { status, stdout } = spawnSync("git", args, options);
  return status === 0 ? stdout : undefined;
}

/** The names in the output of a command with `-z`. */
export const namesIn = (output: string | undefined) => (output ?? "").split("\0").filter(Boolean);

/** The nearest folder with a `.git`. It needs no git, which a CI image may lack. */
export function repositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositoryRoot(dirname(folder));
}

/** A revision's files in a temporary folder. The working tree and the index are not touched. */
export class Checkout implements Disposable {
  readonly folder: string;
  readonly #scratch = realpathSync(mkdtempSync(join(tmpdir(), "inlay-diff-")));

  constructor(
    readonly root: string,
    revision: string,
  ) {
    this.folder = join(this.#scratch, basename(root));
    const env = { GIT_INDEX_FILE: join(this.#scratch, "index"), GIT_LFS_SKIP_SMUDGE: "1" };
    const tree = git(root, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{tree}`])?.trim();
    const whole = ["-c", "core.sparseCheckout=false", "-c", "core.hooksPath="];
    mkdirSync(this.folder);
    if (
      tree === undefined ||
      git(root, [...whole, "read-tree", tree], env) === undefined ||
      git(root, [...whole, "checkout-index", "--all", `--prefix=${this.folder}/`], env) === undefined
    ) {
      this[Symbol.dispose]();
      throw new UsageError(`git cannot read the revision "${inline(revision)}"; in a shallow clone, fetch it first`);
    }
    // What git does not keep, such as node_modules and a .env, is the same on both sides.
    const ignored = namesIn(
      git(root, ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"]),
    );
    for (const path of ignored) this.#borrow(resolve(root, path));
  }

  /** The path in the checkout for one in the working tree. */
  inside(path: string): string {
    return isAbsolute(path) && isInside(this.root, path) ? join(this.folder, relative(this.root, path)) : path;
  }

  /** Turns the checkout's paths in a text back into those of the working tree. */
  outside(text: string): string {
    return text.replaceAll(this.folder, this.root);
  }

  /** A workspace's package is a link in node_modules, and must lead to the revision's copy. */
  #borrow(path: string): void {
    const copy = this.inside(path);
    if (lstatSync(copy, { throwIfNoEntry: false }) || !existsSync(path) || !existsSync(dirname(copy))) return;
    const real = realpathSync(path);
    const isFolder = statSync(real).isDirectory();
    if (isFolder && /(?:^|[\\/])node_modules(?:[\\/]@[^\\/]+)?$/.test(path)) {
      mkdirSync(copy);
      for (const name of readdirSync(path)) this.#borrow(join(path, name));
      return;
    }
    const isOwnPackage = real !== path && !real.includes("node_modules") && existsSync(this.inside(real));
    if (isFolder || process.platform !== "win32")
      symlinkSync(isOwnPackage ? this.inside(real) : real, copy, "junction");
    else writeFileSync(copy, readFileSync(real));
  }

  [Symbol.dispose](): void {
    rmSync(this.#scratch, { recursive: true, force: true });
  }
}
