/* Finds the config's files in what Vite has made, by their content, so that it does not matter how they got there. */
import { type Dirent, readdirSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { isFile } from "./guard.js";
import type { Live } from "./live.js";

/** One file that belongs to the config. */
export interface Private {
  readonly file: string;
  readonly bytes: Buffer;
  /** Its text less what a minifier or an encoder may change. */
  readonly gist: string;
}

const gistOf = (text: string) => text.replace(/\\[nrt]|[\s"'`\\;]/g, "");
/** A shorter text could be anyone's, unless it is the whole of an asset. */
const SHORTEST_GIST = 16;

export function filesIn(folder: string, isDeep: boolean): string[] {
  try {
    const inside = (entry: Dirent, path = join(folder, entry.name)) =>
      !entry.isDirectory() ? path : isDeep ? filesIn(path, true) : [];
    return readdirSync(folder, { withFileTypes: true })
      .flatMap((entry) => inside(entry))
      .filter(isFile);
  } catch {
    return [];
  }
}

/** The watcher says what belongs to the config. It is asked about all that could: the files read, their neighbours, and secrets. */
export async function privateFiles({ watcher, options }: Live): Promise<Private[]> {
  const near = [...new Set([options.cwd, ...watcher.files.map(dirname)])].flatMap((folder) => filesIn(folder, false));
  const secrets = [options.secretsDir ?? []]
    .flat()
    .flatMap((folder) => filesIn(resolve(options.cwd, folder.replace(/^~(?=[\\/])/, homedir())), true));
  const candidates = [...new Set([...watcher.files, ...near, ...secrets])].filter((file) =>
    statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
  const belongs = await Promise.all(candidates.map(watcher.reads));
  return candidates.flatMap((file, at) => {
    try {
      const bytes = belongs[at] ? readFileSync(file) : Buffer.alloc(0);
      return bytes.length > 0 ? { file, bytes, gist: gistOf(bytes.toString()) } : [];
    } catch {
      // Vite cannot have read it either.
      return [];
    }
  });
}

/** The file that an output is, or has in a `data:` URL or a source map. With `allowed`, its text counts too, unless that has it. */
export function privateIn(
  output: string | Uint8Array,
  all: readonly Private[],
  allowed?: string,
  depth = 0,
): Private | undefined {
  const bytes = Buffer.from(output);
  const text = bytes.toString();
  const [gist, permitted] = [gistOf(text), gistOf(allowed ?? "")];
  const isIn = (one: Private) =>
    one.bytes.equals(bytes) ||
    (one.gist.length >= SHORTEST_GIST &&
      (one.gist === gist || (allowed !== undefined && gist.includes(one.gist) && !permitted.includes(one.gist))));
  const encoded =
    depth < 3 ? [...text.matchAll(/base64,([\w+/=]+)|data:[\w/+;=-]*(?<!base64),([^"`)\s]*%[^"`)]*)/g)] : [];
  const decoded = encoded.map(([, base64, escaped = ""]) =>
    base64 ? Buffer.from(base64, "base64") : unescapeUrl(escaped),
  );
  return (
    all.find(isIn) ??
    decoded.reduce<Private | undefined>((found, inner) => found ?? privateIn(inner, all, allowed, depth + 1), undefined)
  );
}
