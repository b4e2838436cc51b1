// Finds the config's files in what Vite has made, by their content, so that it does not matter how they got there.
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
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
  /** It is one `NAME=value`, which code may well hold too. A secret in it is found by its value. */
  readonly isOneVariable: boolean;
}

const gistOf = (text: string) =>
  text
    .replace(/\\(?:u([\da-f]{4})|x([\da-f]{2}))/gi, (_, long, short) =>
      String.fromCharCode(Number.parseInt(long ?? short, 16)),
    )
    .replace(/\\[nrt]|[\s"'`\\;]/g, "");

/** A shorter text may be in code by chance, as `NODE_ENV=production` is. */
export const SHORTEST_GIST = 24;
/** A whole asset with as few words as `{}` has may be the same by chance too. */
const saysSomething = ({ gist }: Private) => gist.replace(/\W/g, "").length > 5;

/** Links are followed, as Vite follows them when it copies a folder. `above` are the real folders on the way. */
export function filesIn(folder: string, isDeep: boolean, above: readonly string[] = []): string[] {
  try {
    const real = realpathSync(folder);
    const inside = (path: string) => (isFile(path) ? path : isDeep ? filesIn(path, true, [...above, real]) : []);
    return above.includes(real) ? [] : readdirSync(folder).flatMap((name) => inside(join(folder, name)));
  } catch {
    return [];
  }
}

/** The watcher says what belongs to the config. It is asked about all that could: the files read, their neighbours, and secrets. */
export async function privateFiles({ watcher, options, isPrivate }: Live): Promise<Private[]> {
  const near = [...new Set([options.cwd, ...watcher.files.map(dirname)])].flatMap((folder) => filesIn(folder, false));
  const secrets = [options.secretsDir ?? []]
    .flat()
    .flatMap((folder) => filesIn(resolve(options.cwd, folder.replace(/^~(?=[\\/])/, homedir())), true));
  const candidates = [...new Set([...watcher.files, ...near, ...secrets])].filter((file) =>
    statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
  const belongs = await Promise.all(candidates.map(isPrivate));
  return candidates.flatMap((file, at) => {
    try {
      const bytes = belongs[at] ? readFileSync(file) : Buffer.alloc(0);
      const text = bytes.toString();
      const isOneVariable = /^(?:export )?[\w.-]+ *=.*$/.test(text.trim());
      return bytes.length > 0 ? { file, bytes, gist: gistOf(text), isOneVariable } : [];
    } catch {
      // Vite cannot have read it either.
      return [];
    }
  });
}

/**
 * The file that an output is, or has in a `data:` URL or a source map. With `allowed`, its text counts too, unless that
 * has it. `isAskedFor` says whether a module names a file, which settles a match that could be chance.
 */
export function privateIn(
  output: string | Uint8Array,
  all: readonly Private[],
  isAskedFor: (file: string) => boolean,
  allowed?: string,
  depth = 0,
): Private | undefined {
  const bytes = Buffer.from(output);
  const text = bytes.toString();
  const gist = gistOf(text);
  const permitted = gistOf(allowed ?? "");
  const isIn = (one: Private) =>
    one.bytes.equals(bytes) || (one.gist === gist && gist.length >= 16)
      ? saysSomething(one) || isAskedFor(one.file)
      : one.gist.length >= SHORTEST_GIST &&
        !one.isOneVariable &&
        allowed !== undefined &&
        gist.includes(one.gist) &&
        !permitted.includes(one.gist);
  const encoded =
    depth < 3 ? [...text.matchAll(/base64,([\w+/=]+)|data:[\w/+;=-]*(?<!base64),([^"`)\s]*%[^"`)]*)/g)] : [];
  const decoded = encoded.map(([, base64, escaped = ""]) =>
    base64 ? Buffer.from(base64, "base64") : unescapeUrl(escaped),
  );
  return (
    all.find(isIn) ??
    decoded.reduce<Private | undefined>(
      (found, inner) => found ?? privateIn(inner, all, isAskedFor, allowed, depth + 1),
      undefined,
    )
  );
}
