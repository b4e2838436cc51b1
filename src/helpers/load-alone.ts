import type { AnySchema } from "../libraries/index.js";
import { settingsOf } from "../load/settings.js";
import { runLoad } from "../load/steps.js";
import { formatLocation } from "../model/issues/render.js";
import type { Path } from "../model/path.js";
import { andThen, type Eventually } from "../model/waiting.js";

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
