import { execSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/**
 * Packs the package into a folder, and gives the tarball's path. Packing builds `dist` anew, so checks that run side by
 * side share one tarball, which `TARBALL` names.
 */
export function tarballIn(folder) {
  if (process.env.TARBALL) return process.env.TARBALL;
  const printed = execSync(`npm pack --silent --pack-destination "${folder}"`, { cwd: ROOT, encoding: "utf8" });
  return join(folder, printed.trim().split("\n").at(-1));
}
