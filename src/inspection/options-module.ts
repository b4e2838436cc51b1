import { resolve } from "node:path";
import { REAL_DISK } from "../files/disk.js";
import { Reader } from "../files/reader.js";
import { ModuleGraph } from "../formats/modules/graph.js";
import { isSchema } from "../libraries/index.js";
import { checkOptions } from "../load/check-options.js";
import { isOption } from "../load/option-table.js";
import type { LoadOptions } from "../load/options.js";
import { messageOf, Problem } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { listed } from "../model/issues/wording.js";
import { valueAt } from "../model/path.js";
import type { Table } from "../model/value.js";
import { entriesOf, isObjectLike, isTable, keysOf, own, propertyOf } from "../model/value.js";

/** What `--schema file#Name` names, and the Vite plugin's `schema` when it is a path. */
export interface OptionsModule {
  readonly options: LoadOptions;
  readonly file: string;
  /** The keys that lead from the module's exports to its options object and to its schema, where it has them. */
  readonly optionsAt: readonly string[] | undefined;
  readonly schemaAt: readonly string[] | undefined;
  /** It and its local imports. */
  readonly files: readonly string[];
  /** The files of the packages that those import. */
  readonly packages: readonly string[];
}

const SPLIT_IT =
  "it loads the config itself, as soon as it is imported; move the schema to a file of its own, and import that from both";

/** The path is tried in `cwd`, then where it was typed. Throws a `TypeError` that says what is wrong with the module. */
export async function readOptionsModule(
  written: string,
  cwd: string,
  reader = moduleReader(cwd),
): Promise<OptionsModule> {
  const find = (path: string) =>
    [resolve(cwd, path), resolve(path)].find((candidate) => reader.kind(candidate) === "file");
  const [, path = written, name] = (find(written) ? undefined : /^(.+)#([^#]+)$/.exec(written)) ?? [];
  const file = find(path);
  if (!file) throw new TypeError(`cannot find the schema module ${path}`);
  try {
    const graph = new ModuleGraph(reader, undefined);
    const { exports } = await graph.run(file, true);
    const { optionsAt, schemaAt } = partsIn(exports, name);
    const options: Table = {
      ...Object.fromEntries(entriesOf(optionsAt && valueAt(exports, optionsAt))),
      ...(schemaAt && { schema: valueAt(exports, schemaAt) }),
    };
    checkOptions(options);
    return { options, file, optionsAt, schemaAt, files: reader.files, packages: [...graph.packages] };
  } catch (error) {
    const line = error instanceof Problem && error.where.line ? ` (${error.where.file}:${error.where.line})` : "";
    const loads = () =>
      [...reader.record.files.keys()].some((one) =>
        /\b(?:loadConfig(?:Sync)?|watchConfig)\s*\(/.test(reader.peek(one)),
      );
    // The module may have another copy of this package, so the name has to do.
    const isItsLoad = propertyOf(error, "name") === "ConfigError" || (error instanceof NoSchema && loads());
    throw new TypeError(`cannot use the schema module ${path}: ${isItsLoad ? SPLIT_IT : messageOf(error) + line}`);
  }
}

export function moduleReader(cwd: string, disk = REAL_DISK): Reader {
  return new Reader({ cwd, limits: DEFAULT_LIMITS, confineTo: undefined, disk });
}

class NoSchema extends Error {}

function partsIn(exports: unknown, name: string | undefined): Pick<OptionsModule, "optionsAt" | "schemaAt"> {
  const hasSchema = isSchema(own(exports, "schema"));
  // In CommonJS, `module.exports` is the default export.
  const isCommonJs = isObjectLike(exports) && !own(exports, "__esModule") && !(Symbol.toStringTag in exports);
  const hasOptions = isTable(exports) && Object.keys(exports).some((key) => key !== "schema" && isOption(key));
  const usual =
    own(exports, "default") !== undefined
      ? ["default"]
      : isCommonJs && (isSchema(exports) || hasOptions)
        ? []
        : ["schema"];
  const at = name === undefined ? usual : [name];
  const main = valueAt(exports, at);
  if (isSchema(main)) return { optionsAt: undefined, schemaAt: at };
  if (isTable(main) && (name !== undefined || hasSchema || Object.keys(main).every(isOption) || "schema" in main))
    return {
      optionsAt: at,
      schemaAt: main.schema !== undefined ? [...at, "schema"] : hasSchema ? ["schema"] : undefined,
    };
  const schemas = keysOf(exports).flatMap((key) => (isSchema(own(exports, key)) ? `#${key}` : []));
  const advice = schemas.length > 0 ? `; add ${listed(schemas, "or")} to its name to pick one` : "";
  const how = name === undefined ? "as default or as `schema`" : `as \`${name}\``;
  throw new NoSchema(`it must export a schema or an options object, ${how}${advice}`);
}
