import type { Reader } from "../files/reader.js";
import type { Layer } from "../layers/layer.js";
import type { Loading } from "../layers/loading.js";
import type { Discovery } from "../layers/search/roots.js";
import type { Finding } from "../model/issues/finding.js";
import type { ConfigError, Issue } from "../model/issues/issue.js";
import type { Path } from "../model/path.js";
import { isContainer, once, propertyOf } from "../model/value.js";
import type { Report } from "../report/index.js";
import type { FieldTree } from "../resolve/tree.js";
import type { LoadResult } from "./options.js";

const offline = (): typeof import("./offline.js") => require("./offline.js");
const reporting = (): typeof import("../report/index.js") => require("../report/index.js");

/** What the steps of a load have made. */
interface Made extends Discovery {
  readonly layers: readonly Layer[];
  readonly fields: FieldTree;
  readonly input: unknown;
  readonly config: unknown;
  /** The files never held still for long enough to be read as one. */
  readonly isUnsettled: boolean;
}

/** A load that is over, good or bad. */
export interface Load extends Made {
  readonly settings: Loading;
  readonly reader: Reader;
  readonly warnings: readonly Issue[];
  readonly error: ConfigError | undefined;
  /** The issues and warnings before their secrets were taken out. */
  readonly findings: readonly Finding[];
  /** The keys that an offline load could not check. */
  readonly unchecked: readonly Path[];
  /** Its code is not loaded until there is something to show. */
  report(): Report;
  /** The result for a caller. Throws if the load failed. `config` is an equal one that should keep its identity. */
  result(config?: unknown): LoadResult;
}

/** Turns a load's findings into its warnings and its error. */
export function conclude(made: Made, hasExposed: boolean, loading: Loading): Load {
  const { fields, nothingFound } = made;
  const { findings, reader } = loading;
  const report = once(() => new (reporting().Report)(fields));
  const warned = findings.filter((finding) => finding.warning);
  const found = findings.filter((finding) => !finding.warning);
  const { faults, unchecked } =
    loading.offline || loading.exposedLater
      ? offline().withoutUnchecked(found, fields, report().forScripts().secrecy)
      : { faults: found, unchecked: [] };
  const { config, unknown } =
    unchecked.length > 0 ? offline().knownPart(made.config, unchecked, fields) : { ...made, unknown: [] };
  if (faults.length === 0 && hasExposed) faults.push(...report().exposed(config).findings);
  const warnings = warned.length > 0 ? report().issues(warned) : [];
  const error = faults.length > 0 ? report().error(faults, nothingFound) : undefined;
  if (loading.freeze && !error) freeze(config);

  const secrets = once(() => report().secretTexts(config));

  function result(shared = config): LoadResult {
    if (error) throw error;
    const whole: LoadResult = {
      config: shared,
      files: reader.files,
      warnings,
      unchecked: unchecked.map((path) => report().secrecy.path(path)),
      explain: (path) => report().explain(config, path),
      redacted: () => report().redact(config, []),
      redact: (text) => secrets().scrub(text),
      exposed() {
        const unknowable =
          hasExposed && !loading.exposedLater
            ? unknown.flatMap((path) => offline().unknownIfExposed(fields.at(path), loading))
            : [];
        if (unknowable.length > 0) throw report().error(unknowable);
        return hasExposed ? report().exposed(config).value : {};
      },
    };
    const files = () => whole.files.map((file) => report().secrecy.withoutPaths(file));
    Object.defineProperty(whole, LOAD, { value: load });
    return loggedAs(whole, () => ({ ...whole, config: whole.redacted(), files: files() }));
  }
  const load: Load = {
    ...made,
    config,
    settings: loading,
    reader,
    findings: [...faults, ...warned],
    warnings,
    error,
    unchecked,
    report,
    result,
  };
  return load;
}

/** The key under which a result or a watcher has its load, for this package's own tools. */
export const LOAD = Symbol("load");

/** Makes `console.log` show something else in the place of an object. */
export function loggedAs<T extends object>(target: T, shown: () => object): T {
  return Object.defineProperty(target, INSPECT, { value: shown });
}

/** What `console.log` shows of a result or a watcher: no secret, not even as a file's path. */
export function asLogged<T extends object>(target: T): T {
  const show = propertyOf(target, INSPECT);
  return typeof show === "function" ? show() : target;
}

const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** Instances are left as they are: they are the caller's, and freezing breaks many of them. */
function freeze(value: unknown, seen = new Set<unknown>()): void {
  if (!isContainer(value) || seen.has(value)) return;
  seen.add(value);
  for (const child of Object.values(Object.freeze(value))) freeze(child, seen);
}
