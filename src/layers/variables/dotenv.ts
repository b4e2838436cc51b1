import { dirname, isAbsolute, join } from "node:path";
import { resolvePath, startOfPath } from "../../files/paths.js";
import type { Reader } from "../../files/reader.js";
import { asProblem } from "../../model/issues/finding.js";
import { shortPath } from "../../model/issues/wording.js";
import { locationOf } from "../../model/merge/locate.js";
import { collectRoot } from "../../model/merge/piece.js";
import { isTable } from "../../model/value.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import { Includer } from "../include/includer.js";
import type { Loading } from "../loading.js";
import { isLocalDotenv } from "../local.js";
import { expandedEnvironment, warnOfReferences } from "./dotenv-expand.js";
import { type Env, Environment, Variables } from "./environment.js";

/** The names of the `.env` files that a load looks for, lowest first. */
export function dotenvNames({ dotenv, profiles, local }: Pick<Loading, "dotenv" | "profiles" | "local">): string[] {
  const usual = [
    ".env",
    ".env.local",
    ...["", ".local"].flatMap((end) => profiles.map((name) => `.env.${name}${end}`)),
  ];
  const names = dotenv?.files ?? [...new Set(usual)];
  return names.filter((name) => local || !isLocalDotenv(name));
}

/** The folders that it looks in, the nearest first. */
export function dotenvFolders({ dotenv, cwd, reader }: Loading): string[] {
  const start = resolvePath(dotenv?.dir ?? ".", cwd);
  return dotenv?.searchUp ? foldersOfWorkspace(start, reader) : [start];
}

/** The real environment and the `.env` files. One that is missing is passed over, as people keep them out of git. */
export function readEnvironment(loading: Loading): Eventually<Environment> {
  const { cwd, reader, findings, dotenv } = loading;
  const real = new Variables(loading.env);
  if (!dotenv) return new Environment([real]);
  const { files, expand, searchUp, required, override } = dotenv;
  const folders = dotenvFolders(loading);
  const found = dotenvNames(loading).flatMap((written) => {
    const isFixed = isAbsolute(written) || startOfPath(written, cwd).from !== cwd;
    const candidates = (isFixed ? [cwd] : folders).map((folder, distance) => ({
      file: resolvePath(written, folder),
      distance,
    }));
    // Python's virtual environments are often a folder called .env.
    const there = candidates.filter(({ file }) => !/^(?:missing|directory)$/.test(reader.kind(file)));
    if (there.length === 0 && required && (files || written === ".env")) {
      const file = resolvePath(written, folders[0] ?? cwd);
      findings.push({
        code: "not-found",
        message: `cannot find ${shortPath(file, cwd)}, and it is required`,
        path: [],
        origin: { kind: "file", file },
      });
    }
    return searchUp === "all" ? there : there.slice(0, 1);
  });
  const paths = (searchUp === "all" ? found.sort((a, b) => b.distance - a.distance) : found).map(({ file }) => file);
  return andThen(
    mapAll(paths, (file) => readFile(file, loading)),
    (read) => {
      const groups = override ? [real, ...read.flat()] : [...read.flat(), real];
      if (!loading.profileOption) warnOfNodeEnv(groups, loading);
      warnOfReferences(groups, findings, expand === true);
      return expand ? expandedEnvironment(groups, loading) : new Environment(groups);
    },
  );
}

function readFile(file: string, loading: Loading): Eventually<Variables[]> {
  const { reader, findings, canWait, signal } = loading;
  const includer = new Includer(loading, new Environment([]));
  const read = () =>
    andThen(reader.drainPipe(file, canWait, signal), () =>
      andThen(includer.file(file, { format: "env" }), ({ document, value, findings: found = [] }) => {
        for (const finding of found) findings.push(finding);
        // The format gives only text, which SOPS may have had encrypted.
        return isTable(value) ? [new Variables(value as Env, collectRoot(document, value)[0])] : [];
      }),
    );
  return attempt(read, (caught) => {
    const { code, message } = asProblem(caught);
    if (code !== "not-found") findings.push({ code, message, path: [], origin: { kind: "file", file } });
    return [];
  });
}

const WORKSPACE_MARKS = ["pnpm-workspace.yaml", "lerna.json", "rush.json", ".git"];

/** From `cwd` up to the root of its workspace or repository. Outside both, that is up to its package. */
function foldersOfWorkspace(cwd: string, reader: Reader): string[] {
  const folders: string[] = [];
  let upToPackage = 0;
  for (let folder = cwd; folder !== folders.at(-1) && reader.allows(folder); folder = dirname(folder)) {
    folders.push(folder);
    const manifest = join(folder, "package.json");
    const isPackage = reader.kind(manifest) === "file";
    if (isPackage) upToPackage ||= folders.length;
    const isMarked = WORKSPACE_MARKS.some((name) => /^(?:file|directory)$/.test(reader.kind(join(folder, name))));
    if (isMarked || (isPackage && /"workspaces"\s*:/.test(reader.peek(manifest)))) return folders;
  }
  return [cwd, ...folders.slice(1, upToPackage)];
}

/** The profile says which `.env` files are read, so none of them can choose it. */
function warnOfNodeEnv(groups: readonly Variables[], { profiles, findings }: Loading): void {
  const group = groups.findLast((one) => one.root && one.get("NODE_ENV") !== undefined);
  const anchor = group?.anchor("NODE_ENV");
  if (!anchor || anchor.value === profiles.join(",")) return;
  const used = profiles.length > 0 ? `the profile is "${profiles.join(",")}"` : "there is no profile";
  const message = `NODE_ENV in a .env file does not choose the profile, so ${used}; set it in the real environment, or pass the "profile" option`;
  findings.push({ code: "variable", message, path: [], ...locationOf(anchor), warning: true, opaque: true });
}
