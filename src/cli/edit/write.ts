import { spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { devNull } from "node:os";
import { dirname, extname, join } from "node:path";
import { dotenvValue } from "../env-lines.js";
import { codeOf, Refusal, sopsProblem, type Target, toJsonLine } from "../inspection/index.js";

/**
 * Replaces a file in one step, by a rename. A symbolic link stays one, and the mode and owner stay. `make` fills the
 * temporary file. `before` are the bytes that were edited, or `undefined` for a new file.
 */
export function replaceFile(
  file: string,
  before: Buffer | undefined,
  isSecret: boolean,
  make: (temporary: string) => void,
): void {
  const real = before ? realpathSync(file) : file;
  const stats = before && statSync(real);
  // It keeps the extension, by which sops tells the format.
  const temporary = join(dirname(real), `.inlay-${process.pid}${extname(real)}`);
  try {
    writeFileSync(temporary, before ?? "", { flag: "wx", mode: stats || isSecret ? 0o600 : 0o666 });
    make(temporary);
    if (stats) chmodSync(temporary, stats.mode);
    if (stats && process.getuid?.() === 0) chownSync(temporary, stats.uid, stats.gid);
    const now = existsSync(real) ? readFileSync(real) : undefined;
    if (now && before ? !now.equals(before) : now !== before)
      throw new Refusal("it has changed meanwhile; run this again");
    // A rename would part the file from its other hard links.
    if (stats && stats.nlink > 1) writeFileSync(real, readFileSync(temporary));
    else renameSync(temporary, real);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Has the real `sops` change a value. The value goes through a pipe, and what `sops` prints is dropped. */
export function setThroughSops(file: string, { keys, sops: type = "" }: Target, value: unknown): void {
  const index = keys.map((key) => `[${JSON.stringify(key)}]`).join("");
  const common = ["--input-type", type, "--output-type", type];
  const args = value === undefined ? ["unset", ...common] : ["set", ...common, "--value-stdin"];
  const isText = type === "dotenv" || type === "ini";
  const text = typeof value === "string" ? value : toJsonLine(value);
  // SOPS keeps the rest of such a line as it is, quotes and all.
  const input = toJsonLine(type === "dotenv" ? (dotenvValue(text)?.written ?? text) : isText ? text : value);
  const env = { ...process.env, SOPS_DISABLE_VERSION_CHECK: "1" };
  const { status, error } = spawnSync("sops", ["--config", devNull, ...args, file, index], {
    env,
    input: value === undefined ? "" : input,
  });
  if (status !== 0) throw new Refusal(sopsProblem(status ?? codeOf(error)).message);
}
