import { type Earlier, Reader } from "../files/reader.js";
import type { DiskRecord } from "../files/record.js";
import { type Answers, Outside } from "../layers/calls.js";
import { type IncludeHost, Includer } from "../layers/include/includer.js";
import type { Layer } from "../layers/layer.js";
import { fillPath, UnsetVariable } from "../layers/placeholders/fill.js";
import { discover } from "../layers/search/index.js";
import type { Root } from "../layers/search/roots.js";
import { startSources } from "../layers/sources.js";
import { Layers } from "../layers/stacking.js";
import { Tally } from "../layers/tally.js";
import { readDotenv } from "../layers/variables/dotenv.js";
import { Environment, Variables } from "../layers/variables/environment.js";
import type { Finding } from "../model/issues/finding.js";
import type { Issue, Origin } from "../model/issues/issue.js";
import { type Path, valueAt } from "../model/path.js";
import { checkSchema } from "../model/shape/check.js";
import { SchemaView } from "../model/shape/view.js";
import { once } from "../model/value.js";
import { andThen, type Eventually, type Outcome } from "../model/waiting.js";
import { type Field, findingsIn } from "../resolve/input/field.js";
import { buildInput, startWalk } from "../resolve/input/index.js";
import type { Walk } from "../resolve/input/walk.js";
import { Fields } from "../resolve/tree.js";
import { validate } from "../resolve/validate.js";
import { announce, Load } from "./result.js";
import type { Settings } from "./settings.js";

const translating = (): typeof import("../resolve/translate.js") => require("../resolve/translate.js");

/** How one load is run, as opposed to what it loads. */
export interface RunOptions {
  readonly canWait: boolean;
  readonly signal?: AbortSignal | undefined;
  /** The files of the load before, which are not parsed again unless they have changed. */
  readonly earlier?: Earlier | undefined;
  /** Calls no source or resolver, and passes over variables that are not set. */
  readonly offline?: boolean | undefined;
  /** Gets a warning that cannot wait for the end of the load. Default: as the settings say. */
  readonly onSlow?: ((warning: Issue) => void) | undefined;
  /** Gets the record of what is read, as soon as the load starts. */
  readonly onStart?: ((record: DiskRecord) => void) | undefined;
}

/** The steps of one load, and what each leaves for the next. This only wires them: each gets what it needs, by name. */
export class Steps {
  readonly #findings: Finding[] = [];
  readonly #reader: Reader;
  readonly #view: SchemaView;
  readonly #outside: Outside;
  readonly #tally: Tally;
  readonly #opener: IncludeHost;
  readonly #includer: Includer;
  readonly #layers: Layers;
  /** The variables that went into the paths of includes. */
  readonly #inPaths: string[] = [];
  #environment: Environment;
  #marks = { hasVariables: false, hasExposed: false };
  #outcomes: readonly Outcome[] = [];
  #opened: { below: Layer[]; overrides: Layer[] } = { below: [], overrides: [] };
  #roots: readonly Root[] = [];
  #nothingFound: string | undefined;
  #built: { root: Field; walk: Walk; fields: () => Fields } | undefined;
  #config: unknown;

  constructor(
    private readonly settings: Settings,
    private readonly options: RunOptions,
    answers: Answers,
  ) {
    const { name, cwd, limits, formats, encoding, allowCode, profile, profiles, context, resolvers, sources } =
      settings;
    const { canWait, offline = false, onSlow = (warning) => announce(warning, settings) } = options;
    const reader = new Reader(settings, options.earlier);
    this.#reader = reader;
    this.#view = new SchemaView(canWait);
    this.#outside = new Outside({ resolvers, hasSources: sources.length > 0, canWait, offline, onSlow }, answers);
    this.#tally = new Tally(limits);
    this.#environment = new Environment([new Variables(settings.env)]);
    this.#opener = {
      ...{ name, cwd, reader, canWait, formats, limits, encoding, allowCode },
      arguments: () => ({ profile, profiles, env: Object.fromEntries(this.#environment.entries()), context }),
      fillPath: (written, at) =>
        settings.interpolate && written.includes("${") ? this.#fillPath(written, at) : written,
    };
    this.#includer = new Includer(this.#opener);
    const tools = { reader, includer: this.#includer, view: this.#view, tally: this.#tally, findings: this.#findings };
    this.#layers = new Layers(settings, tools);
    options.onStart?.(reader.record);
  }

  get hasFailed(): boolean {
    return this.#findings.some((finding) => !finding.warning);
  }

  get record(): DiskRecord {
    return this.#reader.record;
  }

  get lastFile(): Origin {
    return (
      this.#layers.all.findLast((layer) => layer.expanded)?.document.origin ?? { kind: "file", file: this.settings.cwd }
    );
  }

  checkSchema(): Eventually<void> {
    return andThen(checkSchema(this.settings.shape, this.#view), (marks) => {
      this.#marks = marks;
    });
  }

  startSources(): Eventually<void> {
    if (this.settings.sources.length === 0) return;
    return andThen(startSources(this.settings.sources, this.#outside), (outcomes) => {
      this.#outcomes = outcomes;
    });
  }

  readEnvironment(): Eventually<void> {
    const { dotenv, cwd, env, limits, profiles, isProfileGiven } = this.settings;
    if (!dotenv) return;
    const { canWait, signal } = this.options;
    const tools = { reader: this.#reader, includer: this.#includer, findings: this.#findings };
    const read = readDotenv(dotenv, { cwd, env, limits, profiles, isProfileGiven, canWait, signal, ...tools });
    return andThen(read, (environment) => {
      this.#environment = environment;
    });
  }

  findFiles(): readonly Root[] {
    const { roots, nothingFound } = discover(this.settings, this.#opener);
    const { search, cwd } = this.settings;
    if (nothingFound && search.required) {
      const message = nothingFound.replace(
        "No config file was found.",
        "no config file was found, and one is required.",
      );
      this.#findings.push({
        code: "not-found",
        message,
        path: [],
        origin: { kind: "file", file: cwd },
        hasLines: true,
      });
    } else this.#nothingFound = nothingFound;
    this.#roots = roots;
    return roots;
  }

  openFiles(roots: readonly Root[]): Eventually<void> {
    return andThen(this.#layers.open(roots), (opened) => {
      this.#opened = opened;
    });
  }

  addLayers(): Eventually<void> {
    const layers = this.#layers;
    layers.add(this.#opened.below);
    const named = andThen(layers.addSources(this.#outcomes), () =>
      layers.addNamed(this.#environment, this.#marks.hasVariables),
    );
    return andThen(named, () => layers.add(this.#opened.overrides));
  }

  buildInput(): Eventually<void> {
    const { cwd, limits, unknownKeys, shape, interpolate } = this.settings;
    const walk = startWalk({
      ...{ cwd, limits, unknownKeys, canWait: this.options.canWait },
      ...{ view: this.#view, includer: this.#includer, outside: this.#outside, tally: this.#tally },
      lookup: interpolate ? this.#environment.lookup : undefined,
      root: { shape, stack: this.#layers.stack },
    });
    return andThen(buildInput(walk), (root) => {
      if (root.input === undefined && !shape.optional) root.input = {};
      this.#built = { root, walk, fields: fieldsOnDemand(walk.host, root) };
      this.#config = root.input;
    });
  }

  validate(): Eventually<void> {
    if (!this.#built || this.hasFailed) return;
    const { root, walk, fields } = this.#built;
    const { schema, adapter, context, limits } = this.settings;
    // Which branch of a union counts is only known once the schema has run, so the loader's findings are read after it.
    const own = () => findingsIn(root, limits.issues);
    if (!adapter || (root.fit.faulty && own().some((finding) => finding.blocks))) return this.#report(own());
    const validated = validate(root, { adapter, schema, fields, walk, reader: this.#reader, context });
    return andThen(validated, ({ value, issues, thrown }) => {
      this.#config = value;
      const isDropped = ({ code, path }: Finding) =>
        code !== "unknown-key" || (value !== undefined && valueAt(value, path) === undefined);
      const known = adapter.mayKeepUnknownKeys ? own().filter(isDropped) : own();
      if (issues.length === 0) return this.#report([...known, ...thrown]);
      const { Translator } = translating();
      const layers = this.#layers;
      const advice = {
        variableFor: (path: Path) => layers.variableFor(path, fields()),
        mainFile: () => layers.mainFile(),
      };
      this.#report([...new Translator(fields(), advice, limits.issues).after(known, issues), ...thrown]);
    });
  }

  fail(finding: Finding): void {
    this.#findings.push(finding);
  }

  stop(reason?: unknown): void {
    this.#outside.close(reason);
    this.#reader.finish();
  }

  /** `isUnsettled` says that the files were still changing when the load gave up waiting for them. */
  finish(isUnsettled: boolean): Load {
    this.stop();
    if (isUnsettled) {
      const message = "the files kept changing while they were read, so this config may mix old and new ones";
      this.#findings.push({ code: "unreadable", message, path: [], origin: this.lastFile, warning: true });
    }
    const { cwd, limits, shape } = this.settings;
    const host = { cwd, limits, view: this.#view, root: { shape, stack: this.#layers.stack } };
    return new Load({
      settings: this.settings,
      findings: this.#findings,
      input: this.#built?.root.input,
      config: this.#config,
      fields: this.#built?.fields ?? fieldsOnDemand(host, undefined),
      reader: this.#reader,
      environment: this.#environment,
      variablesInPaths: this.#inPaths,
      roots: this.#roots,
      layers: this.#layers.all,
      included: this.#built?.walk.memory.included ?? new Map(),
      overflow: this.#built?.walk.memory.overflow,
      unchecked: this.#outside.offline ? this.#outside.unchecked : undefined,
      nothingFound: this.#nothingFound,
      isUnsettled,
      hasExposed: this.#marks.hasExposed,
    });
  }

  /** Broken includes are reported alone. */
  #report(found: readonly Finding[]): void {
    const isBlocked = found.some((finding) => finding.blocks);
    for (const finding of found) if (!isBlocked || finding.blocks || finding.warning) this.#findings.push(finding);
  }

  #fillPath(written: string, at: () => Path): string | undefined {
    try {
      return fillPath(written, this.#environment.lookup, this.#inPaths);
    } catch (caught) {
      if (!this.#outside.offline || !(caught instanceof UnsetVariable)) throw caught;
      return void this.#outside.passOver(at());
    }
  }
}

function fieldsOnDemand(...parts: ConstructorParameters<typeof Fields>): () => Fields {
  return once(() => {
    return new Fields(...parts);
  });
}
