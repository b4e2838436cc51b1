import type { Reader } from "../files/reader.js";
import type { Settings } from "../load/settings.js";
import { asProblem, type Finding } from "../model/issues/finding.js";
import type { Origin } from "../model/issues/issue.js";
import { collectRoot, type Piece } from "../model/merge/piece.js";
import { plainValue } from "../model/merge/stack.js";
import type { Path } from "../model/path.js";
import { outlineOf } from "../model/shape/infer.js";
import type { SchemaView } from "../model/shape/view.js";
import { once } from "../model/value.js";
import { andThen, attempt, type Eventually, mapAll, type Outcome } from "../model/waiting.js";
import type { Fields } from "../resolve/tree.js";
import type { Includer } from "./include/includer.js";
import { type Layer, layerOf } from "./layer.js";
import type { Root } from "./search/roots.js";
import { sourceLayers } from "./sources.js";
import type { Tally } from "./tally.js";
import { type Environment, namedVariables } from "./variables/environment.js";
import { flagLayers } from "./variables/flags.js";
import { Names } from "./variables/names.js";
import { secretLayers } from "./variables/secrets-dir.js";
import { variableLayers } from "./variables/variables.js";

export interface LayerTools {
  readonly reader: Reader;
  readonly includer: Includer;
  readonly view: SchemaView;
  readonly tally: Tally;
  readonly findings: Finding[];
}

/** The layers of one load, which are added lowest first. */
export class Layers {
  readonly all: Layer[] = [];
  /** The pieces at the root. */
  readonly stack: Piece[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly tools: LayerTools,
  ) {}

  /** The layers that can include files. They load side by side, and are not added yet. */
  open(roots: readonly Root[]): Eventually<{ below: Layer[]; overrides: Layer[] }> {
    const { defaults, overrides } = this.settings;
    const work = [
      () => this.#option("default", defaults),
      ...roots.map((root) => () => this.#file(root)),
      () => this.#option("override", overrides),
    ];
    return andThen(
      mapAll(work, (one) => one()),
      (opened) => ({ below: opened.slice(0, -1).flat(), overrides: opened.at(-1) ?? [] }),
    );
  }

  add(layers: readonly Layer[]): void {
    for (const layer of layers) {
      for (const finding of layer.expanded?.findings ?? []) this.tools.findings.push(finding);
      this.all.push(layer);
      this.tools.tally.addLayer(layer.expanded?.size ?? 1);
      if (!this.#isBlank(layer)) collectRoot(layer.document, layer.value, undefined, this.stack);
    }
  }

  addSources(outcomes: readonly Outcome[]): Eventually<unknown> {
    const { cwd, limits, sources } = this.settings;
    const { includer, findings } = this.tools;
    const names = once(() => this.#makeNames());
    const opened = mapAll(outcomes, (outcome, at) => {
      const source = sources[at];
      return source ? sourceLayers(source, outcome, { cwd, limits, includer, findings, names }) : [];
    });
    return andThen(opened, (layers) => this.add(layers.flat()));
  }

  /** Secret files, variables and flags. A load that has none of them does not load their code. */
  addNamed(environment: Environment, hasVariables: boolean): Eventually<unknown> {
    const { cwd, prefix, shape, secretsDirs, argv } = this.settings;
    const { reader, includer, view, findings } = this.tools;
    const named = hasVariables ? namedVariables(view, shape) : [];
    const groups = environment.groups.filter((group) => named.length > 0 || group.withPrefix(prefix).length > 0);
    if (groups.length + secretsDirs.length + argv.length === 0) return undefined;

    const host = { cwd, prefix, names: this.names, named, includer, findings };
    const work = [
      ...secretsDirs.map((folder) => () => secretLayers(folder, reader, host)),
      ...groups.map((group) => () => variableLayers(group, host)),
    ];
    return andThen(
      mapAll(work, (one) => one()),
      (layers) => {
        this.add(layers.flat());
        if (argv.length === 0) return;
        this.add(flagLayers(argv, { cwd, view, names: this.names, findings }));
      },
    );
  }

  readonly names = once(() => this.#makeNames());

  /** The variables that could set a path. */
  variableFor(path: Path, fields: Fields): string | undefined {
    const { prefix } = this.settings;
    const name = prefix === undefined ? undefined : this.names().variableFor(path);
    const field = fields.at(path);
    const names = [...(name ? [prefix + name] : []), ...(field.union ?? field).shape.variables];
    return names.length > 0 ? names.join(" or ") : undefined;
  }

  /** The start of the lowest config file. */
  mainFile(): Origin | undefined {
    const origin = this.all.find(({ document }) => document.role === "config")?.document.origin;
    return origin && { ...origin, line: 1, column: 1, includedFrom: [] };
  }

  /** With no schema, the layers so far stand in for it. */
  #makeNames(): Names {
    const { shape } = this.settings;
    const below = [...this.stack];
    return new Names(this.tools.view, shape.kind === "any" ? outlineOf(plainValue(below) ?? {}, shape) : shape, below);
  }

  /** A YAML config file that holds only `null` counts as an empty one, unless the whole config may be `null`. */
  #isBlank({ document, value }: Layer): boolean {
    if (value !== null || document.origin.kind !== "file" || !document.traits.bareWords) return false;
    const { shape, schema } = this.settings;
    const takesNull = (branch: typeof shape) =>
      branch.nullable || branch.kind === "any" || branch.literals.includes(null);
    return !schema || this.stack.length > 0 || ![shape, ...this.tools.view.branches(shape)].some(takesNull);
  }

  #option(kind: "default" | "override", value: unknown): Eventually<Layer[]> {
    if (value === undefined) return [];
    const document = { origin: { kind }, folder: this.settings.cwd, traits: {}, role: "other" } as const;
    return andThen(this.tools.includer.value(document, value), (expanded) => [layerOf(expanded)]);
  }

  #file(root: Root): Eventually<Layer[]> {
    return attempt(
      () => andThen(this.tools.includer.file(root.file, root), (expanded) => [layerOf(expanded)]),
      (caught) => {
        const { code, message } = asProblem(caught);
        this.tools.findings.push({ code, message, path: [], origin: { kind: "file", file: root.file } });
        return [];
      },
    );
  }
}
