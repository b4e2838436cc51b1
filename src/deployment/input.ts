// It can start npm's `.cmd` shims on Windows.

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import spawn from "cross-spawn";
import { readDocuments, readText } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { codeOf } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { inline } from "../model/issues/wording.js";
import { Node } from "./node.js";

/** The text of one `--deployment`. */
export interface Input {
  /** An absolute path, or what stands for one in messages. */
  readonly name: string;
  readonly text: string;
  /** Where its relative paths start. */
  readonly folder: string;
}

export type Content =
  | { readonly kind: "lines"; readonly input: Input }
  | { readonly kind: "kubernetes"; readonly documents: readonly Node[] }
  | ComposeFile;

export interface ComposeFile {
  readonly kind: "compose";
  readonly root: Node;
  readonly folder: string;
}

export const PIPE_IT = "pipe in the result instead: docker compose config | inlay check --deployment -";

export function fileInput(file: string): Input {
  try {
    return { name: file, text: readText(readFileSync(file), file), folder: dirname(file) };
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    const reasons: Record<string, string> = {
      ENOENT: "there is no such file",
      EISDIR: "it is a folder; name its files, or pipe in what renders it",
    };
    throw new UsageError(`cannot read the deployment ${inline(file)}: ${reasons[code] ?? code}`);
  }
}

export async function standardInput(folder: string): Promise<Input> {
  const name = "<stdin>";
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > DEFAULT_LIMITS.fileBytes) break;
  }
  return { name, text: readText(Buffer.concat(chunks), name), folder };
}

/** What a program prints. It gets no shell, and its own errors go to the terminal. */
export function programInput([program = "", ...args]: readonly string[], folder: string): Input {
  const name = `<${program}>`;
  const options = { cwd: folder, maxBuffer: DEFAULT_LIMITS.fileBytes + 1, windowsHide: true };
  const { stdout, status, signal, error } = spawn.sync(program, args, {
    ...options,
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (error && codeOf(error) !== "ENOBUFS")
    throw new UsageError(
      `cannot run ${inline(program)}: ${codeOf(error) === "ENOENT" ? "there is no such program" : codeOf(error)}`,
    );
  const text = readText(stdout, name);
  if (status !== 0)
    throw new UsageError(
      `${inline(program)} has failed (${signal ?? `exit code ${status}`}), so there is nothing to check`,
    );
  return { name, text, folder };
}

/** What only a Helm chart's own templates have. Rendered manifests may hold other `{{`, as Prometheus' rules do. */
const TEMPLATE =
  /\{\{-?\s*(?:\$?\.(?:Values|Release|Chart|Files)\b|(?:include|template|toYaml|tpl|if|with|range) [^}]*(?:\.Values|"[\w-]+\.\w+" ))/;

/** Tells the kind of an input by what is in it. One that has nothing is an error, since a failed `helm` in a pipe gives that. */
export function contentOf(input: Input): Content {
  const { name, text, folder } = input;
  const firstLine = /^[ \t]*[^\s#].*/m.exec(text)?.[0] ?? "";
  if (LINE.test(firstLine)) return { kind: "lines", input };

  const notRendered = () =>
    new UsageError(`${inline(name)} is a template that is not rendered; pipe in what helm template prints`);
  const isFromHelm = text.includes("# Source: ");
  if (!isFromHelm && TEMPLATE.test(text)) throw notRendered();
  let documents: Node[];
  try {
    documents = readDocuments(text, name).map((document) => new Node(document, [], document.value));
  } catch (error) {
    if (!isFromHelm && text.includes("{{")) throw notRendered();
    throw /!(?:reset|override)\b/.test(text)
      ? new UsageError(`${inline(name)} is meant to be merged; ${PIPE_IT}`)
      : error;
  }

  const [first] = documents;
  if (!first)
    throw new UsageError(
      `${inline(name)} has no container and no variable; if a program made it, that may have failed`,
    );
  if (documents.some((one) => one.get("kind").text !== undefined)) return { kind: "kubernetes", documents };
  if (!first.get("services").exists && !first.get("include").exists)
    throw new UsageError(`${inline(name)} is not Kubernetes objects, a Compose file, or lines of NAME=value`);
  if (documents.length > 1 || first.get("include").exists)
    throw new UsageError(`${inline(name)} takes in other Compose files; ${PIPE_IT}`);
  return { kind: "compose", root: first, folder };
}

/** `NAME=value`, or `NAME` alone. */
export const LINE = /^[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)(?:=(.*)|[ \t]*)$/;
