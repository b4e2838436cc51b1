import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { Refusal, UsageError } from "../model/issues/faults.js";
import { inline } from "../model/issues/wording.js";
import { git, gitEnv, namesIn, repositoryRoot, tryGit } from "./git.js";

/** A file that the next commit adds or changes. */
export interface StagedFile {
  readonly file: string;
  readonly isLink: boolean;
  /** The staged text, in chunks. */
  open(): AsyncIterable<string>;
  text(): string;
  /** Its text in the last commit, under its old name if it is renamed. `undefined` if it is new. */
  committed(): string | undefined;
}

/** `:mode mode id id status`, then its path. A rename has the old path before that. */
const ENTRY = /:\d+ (\d+) (\w+) (\w+) (?:R\d*\0[^\0]+|\w)\0([^\0]+)\0/g;
const SUBMODULE = "160000";
const LINK = "120000";

/** `paths` are as they were typed in `cwd`. With none, it is all that is staged. */
export function stagedFiles(cwd: string, paths: readonly string[]): StagedFile[] {
  const root = repositoryRoot(cwd);
  if (!root) throw new UsageError("--staged needs git, and a repository");
  // If git does not trust the repository, this says so. `git diff` would only complain of its flags.
  git(root, ["rev-parse", "--git-dir"]);
  // `git commit --all` stages into an index of its own, and tells its hooks which.
  const env = { GIT_INDEX_FILE: process.env.GIT_INDEX_FILE };
  const specs = paths.map((path) => (path.startsWith(":") ? path : relative(root, resolve(cwd, path)) || "."));
  for (const [at, spec] of specs.entries()) {
    const isKnown = spec.startsWith(":") || existsSync(join(root, spec)) || git(root, ["ls-files", "--", spec], env);
    if (!isKnown) throw new UsageError(`cannot find ${inline(resolve(cwd, paths[at] ?? ""))}`);
  }

  // A rename is only found if both of its paths are looked at, so the paths choose from the whole listing.
  const diff = ["diff", "--cached", "--no-relative", "--no-ext-diff", "-z"];
  const listing = git(root, [...diff, "--raw", "--no-abbrev", "--find-renames", "--diff-filter=AMRT"], env) ?? "";
  const chosen = new Set(namesIn(git(root, [...diff, "--name-only", "--no-renames", "--", ...specs], env)));
  const blob = (id: string) => git(root, ["cat-file", "blob", id]) ?? "";
  return [...listing.matchAll(ENTRY)]
    .filter(([, mode, , , path = ""]) => mode !== SUBMODULE && chosen.has(path))
    .map(([, mode, before = "", id = "", path = ""]) => ({
      file: join(root, path),
      isLink: mode === LINK,
      text: () => blob(id),
      committed: () => (/^0+$/.test(before) ? undefined : tryGit(root, ["cat-file", "blob", before])),
      async *open() {
        const child = spawn("git", ["cat-file", "blob", id], {
          cwd: root,
          env: gitEnv(),
          stdio: ["ignore", "pipe", "ignore"],
        });
        const ended = new Promise((resolve) => child.on("close", resolve));
        yield* child.stdout.setEncoding("utf8");
        if ((await ended) !== 0) throw new Refusal(`git cannot read the staged ${inline(path)}`);
      },
    }));
}
