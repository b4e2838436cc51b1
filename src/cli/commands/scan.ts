import { spawn } from "node:child_process";
import { createReadStream, readdirSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Readable } from "node:stream";
import { type Command, inspect, OFFLINE, reportOn } from "../command.js";
import { git, repositoryRoot } from "../git.js";
import type { Sighting } from "../inspection/index.js";
import {
  counted,
  formatPath,
  inline,
  isNewIn,
  Refusal,
  type SecretSearch,
  shortPath,
  toJson,
  UsageError,
} from "../inspection/index.js";
import { paint, print, printProblem } from "../terminal.js";

export const scan: Command = {
  summary: "Search files and folders for the config's secret values",
  operands: ["path..."],
  flags: {
    staged: { help: "search what git has staged, for a commit hook" },
    "allow-value": { value: "key", repeats: true, help: "a key whose value may appear; repeat it for several" },
    offline: OFFLINE,
  },
  example: "inlay scan dist",
  async run({ options, flags, operands, cwd }) {
    const inspection = await inspect(options);
    if (!reportOn(inspection)) return 1;
    const search = inspection.secrets(
      String(flags["allow-value"] ?? "")
        .split(",")
        .filter(Boolean),
    );
    const isOwn = inspection.ownFiles();
    const found: { file: string; line: number; key: string }[] = [];
    let count = 0;
    for (const { file, open } of flags.staged
      ? stagedFiles(cwd, operands)
      : filesAt(operands.map((path) => resolve(cwd, path)))) {
      if (isOwn(file)) continue;
      count++;
      for await (const { line, key } of sightingsIn(open(), search)) {
        found.push({ file, line, key });
        if (!flags.json) print(`${inspection.redact(shortPath(file, cwd))}:${line}: ${key}`);
      }
    }
    const skipped = [
      ...[...search.skipped].map(([key, reason]) => ({ key, reason })),
      ...inspection.unchecked.map((path) => ({
        key: inline(formatPath(path)) || "(an include at the root)",
        reason: "not known offline",
      })),
    ];
    if (flags.json)
      print(
        toJson({ found: found.map((one) => ({ ...one, file: inspection.redact(one.file) })), skipped, files: count }),
      );
    else {
      if (found.length === 0)
        print(`${paint("green", "ok:")} searched ${counted(count, "file")} for ${counted(search.size, "secret")}`);
      else
        printProblem(
          `found a secret in ${counted(found.length, "place")}; if a value may be there, pass --allow-value ${found[0]?.key}`,
        );
      if (skipped.length > 0)
        print(["not searched for:", ...skipped.map(({ key, reason }) => `  ${key} (${reason})`)].join("\n"));
    }
    return found.length > 0 ? 1 : 0;
  },
};

interface Scanned {
  readonly file: string;
  open(): AsyncIterable<string>;
}

/** Links are followed, as a server or a deployment would follow them. */
function* filesAt(paths: readonly string[], seen = new Set<string>(), isNamed = true): Generator<Scanned> {
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats && isNamed) throw new UsageError(`cannot find ${path}`);
    if (stats?.isFile())
      yield { file: path, open: () => createReadStream(path, { encoding: "utf8", highWaterMark: 1 << 20 }) };
    else if (stats?.isDirectory() && isNewIn(seen, realpathSync(path)))
      yield* filesAt(
        readdirSync(path)
          .filter((name) => name !== ".git")
          .sort()
          .map((name) => join(path, name)),
        seen,
        false,
      );
  }
}

function stagedFiles(cwd: string, paths: readonly string[]): Scanned[] {
  const root = repositoryRoot(cwd);
  const listing =
    root &&
    git(cwd, [
      "diff",
      "--cached",
      "--raw",
      "--no-abbrev",
      "--no-renames",
      "--no-relative",
      "--diff-filter=AMT",
      "-z",
      "--",
      ...paths,
    ]);
  if (!root || listing === undefined) throw new UsageError("--staged needs git, and a repository");
  // Each entry is ":mode mode id id status", then its path. A submodule has the mode 160000.
  return [...listing.matchAll(/:\d+ (?!160000)\d+ \w+ (\w+) \w\0([^\0]+)\0/g)].map(([, id = "", path = ""]) => ({
    file: join(root, path),
    async *open() {
      const child = spawn("git", ["cat-file", "blob", id], { cwd, stdio: ["ignore", "pipe", "ignore"] });
      const ended = new Promise((resolve) => child.on("close", resolve));
      yield* (child.stdout as Readable).setEncoding("utf8");
      if ((await ended) !== 0) throw new Refusal(`git cannot read the staged ${path}`);
    },
  }));
}

/** Each chunk is searched with the end of the one before, so that no secret is lost at a cut. */
async function* sightingsIn(chunks: AsyncIterable<string>, search: SecretSearch): AsyncGenerator<Sighting> {
  let text = "";
  let linesBefore = 0;
  let known = new Set<string>();
  const searchText = () => {
    const all = search.find(text).map(({ line, key }) => ({ line: line + linesBefore, key }));
    const fresh = all.filter(({ line, key }) => !known.has(`${line}:${key}`));
    const passed = text.slice(0, Math.max(0, text.length - search.reach));
    linesBefore += passed.split("\n").length - 1;
    known = new Set(
      [...known, ...all.map(({ line, key }) => `${line}:${key}`)].filter((id) => Number.parseInt(id, 10) > linesBefore),
    );
    text = text.slice(passed.length);
    return fresh;
  };
  for await (const chunk of chunks) {
    text += chunk;
    // The overlap is searched twice, so it is kept to a small share.
    if (text.length > Math.max(1 << 20, 4 * search.reach)) yield* searchText();
  }
  yield* searchText();
}
