import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * The path of a program that npm cannot install, from a variable or from PATH. Without it, its tests are skipped with
 * a word of that, unless `.ci/run` has said that all must run.
 */
export function toolPath(variable, name) {
  const places = process.env[variable]
    ? [process.env[variable]]
    : process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  const path = places.find(existsSync);
  if (path) return path;
  if (process.env.REQUIRE_TOOLS) throw new Error(`${name} is not installed`);
  process.stderr.write(`Skipped what needs ${name}: it is not on PATH, and ${variable} does not name it.\n`);
  return undefined;
}
