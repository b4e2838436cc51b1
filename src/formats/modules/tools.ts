import type { Jiti, JitiOptions } from "jiti" with { "resolution-mode": "import" };
import { ownFile, requireFrom } from "../../files/node.js";
import { Problem } from "../../model/issues/finding.js";

/**
 * The path of one of the packages that only config modules need. They are loaded in a way that bundlers do not follow,
 * since they are large or native. A bundled application looks for them beside the config.
 */
export function toolPath(name: string, file: string): string | undefined {
  const besideConfig = () => requireFrom(file).resolve("inlay-config/package.json");
  for (const from of [ownFile, () => file, besideConfig]) {
    try {
      return requireFrom(from() ?? file).resolve(name);
    } catch {
      // It is not there.
    }
  }
  return undefined;
}

/** `undefined` if it is not installed, or has no binary for this machine. */
export function toolFor<Tool>(name: string, file: string): Tool | undefined {
  try {
    return requireFrom(file)(toolPath(name, file) ?? name);
  } catch {
    return undefined;
  }
}

/** The compiler of last resort. */
export function jitiFor(file: string): Jiti {
  const jiti = toolFor<{ createJiti(file: string, options: JitiOptions): Jiti }>("jiti", file);
  // No cache on disk: it would be a copy of the config, secrets and all.
  if (jiti) return jiti.createJiti(file, { fsCache: false, moduleCache: false });
  const message =
    "a TypeScript module needs the jiti package or inlay-config itself, whose compilers bundles leave out; install one beside this file";
  throw new Problem("unreadable", message, { file });
}
