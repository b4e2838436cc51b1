import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { realPath } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { codeOf } from "../model/issues/finding.js";
import { inline } from "../model/issues/wording.js";
import { cached } from "../model/value.js";

/** What git has said when it failed, or why it could not be started. */
export class GitError extends UsageError {}

/** In a hook, git sets these for its own repository, and they would send a command in any other folder astray. */
const OF_THE_HOOK = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_COMMON_DIR"];

export function gitEnv(more: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !OF_THE_HOOK.includes(name));
  return { ...Object.fromEntries(kept), GIT_OPTIONAL_LOCKS: "0", ...more };
}

/** Runs git. `undefined` is its plain "no", which is the exit code 1. Any other failure is thrown with its cause. */
export function git(cwd: string, args: readonly string[], env?: NodeJS.ProcessEnv, input?: string): string | undefined {
  const options = { cwd, env: gitEnv(env), input, encoding: "utf8", maxBuffer: Number.POSITIVE_INFINITY } as const;
  const { status, stdout, stderr, error } = spawnSync("git", args, options);
  if (status === 0) return stdout;
  if (status === 1 && stderr.trim() === "") return undefined;
  // If git ends before it has read its input, what it says counts, and not the broken pipe.
  if (error && codeOf(error) !== "EPIPE")
    throw new GitError(
      codeOf(error) === "ENOENT" ? "there is no git on PATH" : `git cannot be started (${codeOf(error)})`,
    );
  const [reason = `it ended with ${status ?? "a signal"}`] = stderr
    .split("\n")
    .filter((line) => /^(?:fatal|error):/.test(line));
  throw new GitError(`git says: ${inline(reason.replace(/^\w+: /, ""))}`);
}

/** `git` for a question to which any failure is a "no". */
export function tryGit(cwd: string, args: readonly string[], env?: NodeJS.ProcessEnv): string | undefined {
  try {
    return git(cwd, args, env);
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}

/** The names in the output of a command with `-z`. */
export const namesIn = (output: string | undefined) => (output ?? "").split("\0").filter(Boolean);

/** The nearest folder with a `.git`. It needs no git, which a CI image may lack. */
export function repositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositoryRoot(dirname(folder));
}

/** Those of some files that git ignores. They need not exist. Outside a repository it ignores none. Throws if git cannot say. */
export function ignoredAmong(files: readonly string[]): string[] {
  const byRepository = new Map<string, { file: string; name: string }[]>();
  for (const file of files) {
    // git answers no question about a path that goes through a link.
    const real = join(realPath(dirname(file)), basename(file));
    const root = repositoryRoot(dirname(real));
    // With "./" in front, a name that starts with a colon is no pattern.
    if (root !== undefined) cached(byRepository, root, () => []).push({ file, name: `./${relative(root, real)}` });
  }
  return [...byRepository].flatMap(([root, asked]) => {
    const input = asked.map(({ name }) => `${name}\0`).join("");
    const ignored = new Set(namesIn(git(root, ["check-ignore", "--stdin", "-z"], {}, input)));
    return asked.filter(({ name }) => ignored.has(name)).map(({ file }) => file);
  });
}

/** `ignoredAmong`, which gives none where git cannot say, as in a CI image that lacks it. */
export function knownToBeIgnored(files: readonly string[]): string[] {
  try {
    return ignoredAmong(files);
  } catch (error) {
    if (error instanceof GitError) return [];
    throw error;
  }
}

/** A file's text in the last commit, if it has one there. */
export function committedText(file: string): string | undefined {
  return tryGit(dirname(file), ["cat-file", "blob", `HEAD:./${basename(file)}`]);
}
