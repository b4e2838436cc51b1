import type { AnySchema } from "../adapters/index.js";
import type { Path } from "../base/path.js";
import { andThen, type Eventually } from "../base/waiting.js";
import { runLoad } from "../load/pipeline.js";
import { settingsOf } from "../load/settings.js";
import { formatLocation } from "../report/render.js";

/** Under a library's own parse, the path of a `fromFile` field gets a load of its own. */
export function loadAlone(
  schema: AnySchema,
  path: string,
  canWait: boolean,
): Eventually<{ value: unknown; issues: { message: string; path: Path }[] }> {
  const settings = settingsOf({ schema, overrides: path, unknownKeys: "ignore" });
  return andThen(runLoad(settings, { canWait }), ({ config, error }) => ({
    value: config,
    issues: (error?.issues ?? []).map(({ message, origin, path: keys }) => ({
      message: origin.kind === "file" ? `${message} (${formatLocation(origin, settings.cwd)})` : message,
      path: keys,
    })),
  }));
}
