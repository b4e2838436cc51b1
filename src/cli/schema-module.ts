import { resolve } from "node:path";
import { Reader } from "../files/reader.js";
import { ModuleGraph } from "../formats/modules/graph.js";
import { isSchema } from "../libraries/index.js";
import { checkOptions, isOption } from "../load/check-options.js";
import type { LoadOptions } from "../load/options.js";
import { messageOf, Problem } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { listed } from "../model/issues/wording.js";
import { isTable, own } from "../model/value.js";
import { UsageError } from "./command.js";

const SPLIT_IT =
  "it loads the config itself, as soon as it is imported; move the schema to a file of its own, and import that from both";

/** The options that `--schema file` or `--schema file#Name` names. The path is tried in `cwd`, then where it was typed. */
export async function optionsFromModule(written: string, cwd: string): Promise<LoadOptions> {
  const reader = new Reader({ cwd, limits: DEFAULT_LIMITS, confineTo: undefined });
  const find = (path: string) =>
    [resolve(cwd, path), resolve(path)].find((candidate) => reader.kind(candidate) === "file");
  const [, path = written, name] = (find(written) ? undefined : /^(.+)#([^#]+)$/.exec(written)) ?? [];
  const file = find(path);
  if (!file) throw new UsageError(`cannot find the schema module ${path}`);
  try {
    const { exports } = await new ModuleGraph(reader, undefined).run(file, true);
    const options = optionsIn(exports, name);
    checkOptions(options);
    // Checked just above.
    return options as LoadOptions;
  } catch (error) {
    const line = error instanceof Problem && error.where.line ? ` (${error.where.file}:${error.where.line})` : "";
    const loads = () =>
      [...reader.record.files.keys()].some((one) =>
        /\b(?:loadConfig(?:Sync)?|watchConfig)\s*\(/.test(reader.peek(one)),
      );
    // The module may have another copy of this package, so the name has to do.
    const isItsLoad = Object(error).name === "ConfigError" || (error instanceof NoSchema && loads());
    throw new UsageError(`cannot use the schema module ${path}: ${isItsLoad ? SPLIT_IT : messageOf(error) + line}`);
  }
}

class NoSchema extends Error {}

function optionsIn(exports: unknown, name: string | undefined): unknown {
  const named = own(exports, "schema");
  // In CommonJS, `module.exports` is the default export.
  const isCommonJs =
    Object(exports) === exports && !own(exports, "__esModule") && !(Symbol.toStringTag in Object(exports));
  const hasOptions = isTable(exports) && Object.keys(exports).some((key) => key !== "schema" && isOption(key));
  const usual = own(exports, "default") ?? (isCommonJs && (isSchema(exports) || hasOptions) ? exports : named);
  const main = name === undefined ? usual : own(exports, name);
  if (isSchema(main)) return { schema: main };
  if (isTable(main) && (name !== undefined || isSchema(named) || Object.keys(main).every(isOption) || "schema" in main))
    return { ...(isSchema(named) && { schema: named }), ...main };

  const schemas = Object.keys(Object(exports)).filter((key) => isSchema(own(exports, key)));
  const advice =
    schemas.length > 0
      ? `; add ${listed(
          schemas.map((key) => `#${key}`),
          "or",
        )} to its name to pick one`
      : "";
  const how = name === undefined ? "as default or as `schema`" : `as \`${name}\``;
  throw new NoSchema(`it must export a schema or an options object, ${how}${advice}`);
}
