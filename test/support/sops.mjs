import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { toolPath } from "./outside-tools.mjs";

export const SOPS = toolPath("SOPS", "sops");
const KEYGEN = toolPath("AGE_KEYGEN", "age-keygen");
export const HAS_SOPS = Boolean(SOPS && KEYGEN);

/** A new age key in a project, the variables that find it and `sops`, and a way to write encrypted files. */
export function withKey(app) {
  const key = execFileSync(KEYGEN, { encoding: "utf8", stdio: "pipe" });
  const env = {
    PATH: `${dirname(SOPS)}:${process.env.PATH}`,
    SOPS_AGE_KEY: /AGE-SECRET.*/.exec(key)[0],
    SOPS_DISABLE_VERSION_CHECK: "1",
  };
  const sops = (...args) => execFileSync(SOPS, args, { cwd: app.dir, env, encoding: "utf8" });
  const encrypt = (name, text, ...flags) => {
    app.write({ [name]: text });
    sops("encrypt", "--age", /age1\w+/.exec(key)[0], ...flags, "--in-place", name);
  };
  return { env, encrypt, sops };
}
