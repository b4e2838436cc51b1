import type { Jiti, JitiOptions } from "jiti" with { "resolution-mode": "import" };
import { ownFile, requireFrom } from "../../files/node.js";
import { Problem } from "../../model/issues/finding.js";

/**
 * One of the packages that only config modules need, or `undefined` if it cannot be had. They are loaded in a way that
 * bundlers do not follow, since they are large or native. A bundled application looks for them beside the config.
 */
export function toolFor<Tool>(name: string, file: string): Tool | undefined {
  const besideConfig = () => requireFrom(file).resolve("inlay-config/package.json");
  for (const from of [ownFile, () => file, besideConfig]) {
    try {
      const path = from();
      if (path) return requireFrom(path)(name);
    } catch {
      // It is not there, or has no binary for this machine.
    }
  }
  return undefined;
}

/** The compiler of last resort. */
export function jitiFor(file: string): Jiti {
  const jiti = toolFor<{ createJiti(file: string, options: JitiOptions): Jiti }>("jiti", file);
  // No cache on disk: it would be a copy of the config, secrets and all.
  if (jiti) return jiti.createJiti(file, { fsCache: false, moduleCache: false });
  const message =
    "an ES or TypeScript module needs the jiti package, which bundles leave out; install it beside this file";
  throw new Problem("unreadable", message, { file });
}
