import { execFile, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { devNull, homedir } from "node:os";
import { join } from "node:path";
import { codeOf, Problem } from "../../model/issues/finding.js";
import { inline, listed } from "../../model/issues/wording.js";
import type { SopsType } from "../../model/merge/piece.js";
import type { Eventually } from "../../model/waiting.js";

export interface Running {
  readonly canWait: boolean;
  readonly signal: AbortSignal | undefined;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** The oldest versions that will do. 3.10 decrypts standard input, and 3.11 takes the value of `set` from there. */
export const OLDEST = { decrypt: "3.10", set: "3.11" } as const;

type Env = Readonly<Record<string, string | undefined>>;

export const sopsEnv = (env: Env = {}): Env => ({ ...process.env, ...env, SOPS_DISABLE_VERSION_CHECK: "1" });

/** The plain text goes through a pipe only. What `sops` prints on standard error is dropped, since it can quote a secret. */
export function decrypt(text: string, type: SopsType, { canWait, signal, env }: Running): Eventually<Buffer> {
  // In INI, SOPS would put backticks around a value with `#` in it.
  const output = type === "ini" ? "json" : type;
  // Without `--config`, a broken .sops.yaml would stop it.
  const args = ["--config", devNull, "decrypt", "--input-type", type, "--output-type", output];
  const options = {
    env: sopsEnv(env),
    encoding: "buffer",
    maxBuffer: Number.POSITIVE_INFINITY,
    windowsHide: true,
  } as const;
  const failure = (status: unknown) => sopsProblem(status, { text, env: options.env, needs: OLDEST.decrypt });
  if (!canWait) {
    const { stdout, status, error } = spawnSync("sops", args, { ...options, input: Buffer.from(text) });
    if (status === 0) return stdout;
    throw failure(status ?? codeOf(error));
  }
  return new Promise((resolve, reject) => {
    const done = (error: { code?: unknown } | null, stdout: Buffer) =>
      error ? reject(failure(error.code)) : resolve(stdout);
    // It may end before it has read its input, which its exit code then explains.
    execFile("sops", args, { ...options, signal }, done)
      .stdin?.on("error", () => {})
      .end(text);
  });
}

interface Call {
  /** The encrypted text. */
  readonly text: string;
  readonly env: Env;
  /** The oldest version that can do what was asked. */
  readonly needs: string;
}

/** `status` is an exit code, or the code of a failure to start. */
export function sopsProblem(status: unknown, call: Call): Problem {
  return new Problem("unreadable", `this file is encrypted with SOPS, and ${reasonFor(status, call)}`, { line: 1 });
}

function reasonFor(status: unknown, call: Call): string {
  if (status === "ENOENT") return "there is no sops on PATH; install it, or load offline";
  if (status === 128 || status === 111) return whyNoKeyFits(call);
  // A wrong or missing MAC, a value that does not decrypt, and the panic that a number added by hand causes.
  if ([51, 52, 24, 25, 2].includes(Number(status)))
    return "it was changed or tampered with since; restore it, and edit it only through sops";
  const installed = installedVersion(call.env);
  if (installed !== undefined && installed.localeCompare(call.needs, "en", { numeric: true }) < 0)
    return `sops ${installed} is too old for this; install sops ${call.needs} or newer`;
  const ending = typeof status === "number" ? `exit code ${status}` : (status ?? "killed");
  return `sops failed (${ending}); run sops decrypt on it to see why`;
}

function installedVersion(env: Env): string | undefined {
  const { stdout } = spawnSync("sops", ["--version", "--disable-version-check"], {
    env,
    encoding: "utf8",
    windowsHide: true,
  });
  return /\d+\.\d+\.\d+/.exec(stdout ?? "")?.[0];
}

/** sops has one exit code for every trouble with a key, so this looks at the places that it takes an age key from. */
function whyNoKeyFits({ text, env }: Call): string {
  const { SOPS_AGE_KEY_FILE: file } = env;
  if (file && !existsSync(file)) {
    // The variable may have been given the key itself.
    const named = /AGE-(?:SECRET-KEY|PLUGIN)-/i.test(file)
      ? "is a key and not a path; put it in SOPS_AGE_KEY"
      : `names ${inline(file)}, which does not exist`;
    return `SOPS_AGE_KEY_FILE ${named}`;
  }
  const recipients = [...new Set(text.match(/\bage1[a-z\d]{50,}/g))];
  const source = ageKeySource(env);
  if (source === undefined || recipients.length === 0)
    return "no key for it was found; set SOPS_AGE_KEY_FILE, or log in to the service that holds its key";
  return `the key in ${source} is the wrong one; the file is encrypted for ${listed(recipients, "and")}`;
}

function ageKeySource(env: Env): string | undefined {
  const variable = ["SOPS_AGE_KEY", "SOPS_AGE_KEY_FILE", "SOPS_AGE_KEY_CMD", "SOPS_AGE_SSH_PRIVATE_KEY_FILE"].find(
    (name) => env[name],
  );
  const usual = process.platform === "darwin" ? "Library/Application Support" : ".config";
  const folder = env.XDG_CONFIG_HOME || env.APPDATA || join(env.HOME ?? homedir(), usual);
  const file = join(folder, "sops/age/keys.txt");
  return variable ?? (existsSync(file) ? file : undefined);
}
