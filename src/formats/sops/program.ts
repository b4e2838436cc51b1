import { execFile, spawnSync } from "node:child_process";
import { devNull } from "node:os";
import { codeOf, Problem } from "../../model/issues/finding.js";
import type { Eventually } from "../../model/waiting.js";
import type { SopsType } from "./detect.js";

export interface Running {
  readonly canWait: boolean;
  readonly signal: AbortSignal | undefined;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** The plain text goes through a pipe only. What `sops` prints on standard error is dropped, since it can quote a secret. */
export function decrypt(text: string, type: SopsType, { canWait, signal, env }: Running): Eventually<Buffer> {
  // In INI, SOPS would put backticks around a value with `#` in it.
  const output = type === "ini" ? "json" : type;
  // Without `--config`, a broken .sops.yaml would stop it.
  const args = ["--config", devNull, "decrypt", "--input-type", type, "--output-type", output];
  const options = {
    env: { ...process.env, ...env, SOPS_DISABLE_VERSION_CHECK: "1" },
    encoding: "buffer",
    maxBuffer: Number.POSITIVE_INFINITY,
    windowsHide: true,
  } as const;
  if (!canWait) {
    const { stdout, status, error } = spawnSync("sops", args, { ...options, input: Buffer.from(text) });
    if (status === 0) return stdout;
    throw sopsProblem(status ?? codeOf(error));
  }
  return new Promise((resolve, reject) => {
    const done = (error: { code?: unknown } | null, stdout: Buffer) =>
      error ? reject(sopsProblem(error.code)) : resolve(stdout);
    // It may end before it has read its input, which its exit code then explains.
    execFile("sops", args, { ...options, signal }, done)
      .stdin?.on("error", () => {})
      .end(text);
  });
}

/** `status` is an exit code, or the code of a failure to start. */
export function sopsProblem(status: unknown): Problem {
  const because = (why: string) =>
    new Problem("unreadable", `this file is encrypted with SOPS, and ${why}`, { line: 1 });
  if (status === "ENOENT") return because("there is no sops on PATH; install it, or load offline");
  if (status === 128 || status === 111)
    return because("no key at hand can decrypt it; set SOPS_AGE_KEY_FILE, or log in to the service that holds its key");
  // A wrong or missing MAC, a value that does not decrypt, and the panic that a number added by hand causes.
  if ([51, 52, 24, 25, 2].includes(Number(status)))
    return because("it was changed or tampered with since; restore it, and edit it only through sops");
  return because(
    `sops failed (${typeof status === "number" ? `exit code ${status}` : (status ?? "killed")}); run sops decrypt on it to see why, with sops 3.9 or newer`,
  );
}
