import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isSchema } from "../adapters/index.js";
import { isTable, own } from "../base/value.js";
import { ModuleGraph } from "../formats/module-graph.js";
import { checkOptions, isOption } from "../load/check-options.js";
import type { LoadOptions } from "../load/options.js";
import { Reader } from "../read/reader.js";
import { messageOf, Problem } from "../report/finding.js";
import { DEFAULT_LIMITS } from "../report/limits.js";
import { UsageError } from "./command.js";

/** The options that `--schema` names. The path is tried in `cwd`, then where the command was typed. */
export async function optionsFromModule(path: string, cwd: string): Promise<LoadOptions> {
  const reader = new Reader({ cwd, limits: DEFAULT_LIMITS, confineTo: undefined });
  const file = [resolve(cwd, path), resolve(path)].find((candidate) => reader.kind(candidate) === "file");
  if (!file) throw new UsageError(`cannot find the schema module ${path}`);
  try {
    // Node runs an .mjs file sooner than the compiler could be loaded.
    const exports = await (file.endsWith(".mjs")
      ? import(pathToFileURL(file).href)
      : new ModuleGraph(reader, undefined).run(file, true));
    const options = optionsIn(exports);
    checkOptions(options);
    // Checked just above.
    return options as LoadOptions;
  } catch (error) {
    const line = error instanceof Problem && error.where.line ? ` (${error.where.file}:${error.where.line})` : "";
    throw new UsageError(`cannot use the schema module ${path}: ${messageOf(error)}${line}`);
  }
}

function optionsIn(exports: unknown): unknown {
  const named = own(exports, "schema");
  // In CommonJS, `module.exports` is the default export.
  const isCommonJs = isTable(exports) && !("__esModule" in exports) && !(Symbol.toStringTag in exports);
  const isMain =
    isCommonJs && (isSchema(exports) || Object.keys(exports).some((key) => key !== "schema" && isOption(key)));
  const main = own(exports, "default") ?? (isMain ? exports : named);
  if (isSchema(main)) return { schema: main };
  if (isTable(main)) return { ...(isSchema(named) && { schema: named }), ...main };
  throw new Error("it must export a valibot schema or an options object, as default or as `schema`");
}
