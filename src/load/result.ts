import type { Reader } from "../files/reader.js";
import type { Layer } from "../layers/layer.js";
import type { Root } from "../layers/search/roots.js";
import type { Environment } from "../layers/variables/environment.js";
import type { Finding } from "../model/issues/finding.js";
import type { ConfigError, Issue } from "../model/issues/issue.js";
import { formatIssue } from "../model/issues/render.js";
import type { Path } from "../model/path.js";
import { isContainer, once } from "../model/value.js";
import { exposedPart } from "../report/exposed.js";
import type { Disclosure } from "../report/index.js";
import type { Memory } from "../resolve/input/walk.js";
import type { Fields } from "../resolve/tree.js";
import { withoutUnchecked } from "./offline.js";
import type { LoadResult } from "./options.js";
import type { Settings } from "./settings.js";

const reporting = (): typeof import("../report/index.js") => require("../report/index.js");

/** What the steps of a load leave behind. */
export interface LoadParts {
  readonly settings: Settings;
  readonly findings: readonly Finding[];
  readonly input: unknown;
  readonly config: unknown;
  readonly fields: () => Fields;
  readonly reader: Reader;
  readonly environment: Environment;
  readonly variablesInPaths: readonly string[];
  /** The config files and their overlays. */
  readonly roots: readonly Root[];
  readonly layers: readonly Layer[];
  readonly included: Memory["included"];
  readonly overflow: Memory["overflow"];
  /** For an offline load: the paths whose values it could not know. */
  readonly unchecked: readonly Path[] | undefined;
  /** Says where the search looked, if it found nothing. */
  readonly nothingFound: string | undefined;
  /** The files never held still for long enough to be read as one. */
  readonly isUnsettled: boolean;
  readonly hasExposed: boolean;
}

/** A load that is over, good or bad. */
export class Load {
  readonly config: unknown;
  readonly warnings: readonly Issue[];
  readonly error: ConfigError | undefined;
  /** The keys that an offline load could not check. */
  readonly unchecked: readonly Path[];

  /** Not loaded until there is something to show. */
  readonly disclosure = once((): Disclosure => {
    const { Disclosure } = reporting();
    const { fields, environment, variablesInPaths, settings } = this.parts;
    return new Disclosure({ fields: fields(), environment, variablesInPaths, shape: settings.shape }, settings);
  });

  constructor(readonly parts: LoadParts) {
    const { findings, settings, nothingFound, overflow, config } = parts;
    const warnings = findings.filter((finding) => finding.warning);
    const all = findings.filter((finding) => !finding.warning);
    const { faults, unchecked } = parts.unchecked
      ? this.#offline(all, parts.unchecked)
      : { faults: all, unchecked: [] };
    this.unchecked = unchecked;
    this.config = config;
    if (all.length === 0 && parts.hasExposed) faults.push(...this.#exposedPart().findings);
    this.warnings = warnings.length > 0 ? this.disclosure().issues(warnings, overflow === "warning") : [];
    this.error = faults.length > 0 ? this.disclosure().error(faults, overflow === "error", nothingFound) : undefined;
    if (settings.freeze && !this.error) freeze(config);
  }

  #exposedPart(): { value: unknown; findings: Finding[] } {
    return exposedPart(this.config, this.parts.fields(), this.disclosure().secrecy);
  }

  #offline(found: readonly Finding[], passedOver: readonly Path[]): { faults: Finding[]; unchecked: Path[] } {
    const { fields, settings } = this.parts;
    return withoutUnchecked(found, passedOver, fields(), this.disclosure().secrecy, settings.sources.length > 0);
  }

  /** The result for a caller. Throws if the load failed. `config` is an equal one that should keep its identity. */
  result(config = this.config): LoadResult {
    if (this.error) throw this.error;
    const result: LoadResult = {
      config,
      files: this.parts.reader.files,
      warnings: this.warnings,
      explain: (path) => this.disclosure().explain(this.config, path),
      redacted: () => this.disclosure().redact(this.config, []),
      exposed: () => (this.parts.hasExposed ? this.#exposedPart().value : {}),
    };
    return loggedAs(result, () => ({ ...result, config: result.redacted() }));
  }
}

/** Makes `console.log` show something else in the place of an object. */
export function loggedAs<T extends object>(target: T, shown: () => object): T {
  return Object.defineProperty(target, Symbol.for("nodejs.util.inspect.custom"), { value: shown });
}

export function announce(warning: Issue, { onWarning, cwd }: Pick<Settings, "onWarning" | "cwd">): void {
  if (onWarning) onWarning(warning);
  else process.emitWarning(formatIssue(warning, cwd), "ConfigWarning");
}

/** Instances are left as they are: they are the caller's, and freezing breaks many of them. */
function freeze(value: unknown, seen = new Set<unknown>()): void {
  if (!isContainer(value) || seen.has(value)) return;
  seen.add(value);
  for (const child of Object.values(Object.freeze(value))) freeze(child, seen);
}
