import type { Path } from "../base/path.js";
import { once } from "../base/value.js";
import type { Waiter } from "../base/waiting.js";
import type { Root } from "../discover/discover.js";
import type { Expanded } from "../include/included.js";
import { type IncludeHost, Includer } from "../include/includer.js";
import { Environment } from "../layers/environment.js";
import type { Layer } from "../layers/layer.js";
import type { Names } from "../layers/names.js";
import { collectRoot, type Piece } from "../merge/piece.js";
import { plainValue } from "../merge/stack.js";
import type { Reader } from "../read/reader.js";
import { asProblem, type Finding } from "../report/finding.js";
import type { Origin } from "../report/issue.js";
import { outlineOf } from "../shape/infer.js";
import type { SchemaView } from "../shape/view.js";
import type { Scope } from "../validate/scope.js";
import { Slots } from "../validate/slots.js";
import { Tally } from "../validate/tally.js";
import type { Settings } from "./settings.js";

export const byName = (): typeof import("../layers/by-name.js") => require("../layers/by-name.js");

/** One run through the steps of a load: its tools, and the layers and findings so far. */
export class Session {
  readonly findings: Finding[] = [];
  readonly layers: Layer[] = [];
  /** The pieces at the root, lowest layer first. */
  readonly stack: Piece[] = [];
  readonly environment: Environment;
  readonly opener: IncludeHost;
  readonly includer: Includer;
  readonly scope: Scope;
  readonly slots: Slots;
  readonly cwd: string;
  readonly prefix: string | undefined;
  /** Says where the search looked, if it found nothing. */
  nothingFound: string | undefined;

  constructor(
    readonly settings: Settings,
    readonly reader: Reader,
    readonly waiter: Waiter,
    readonly view: SchemaView,
  ) {
    const { cwd, limits, formats, encoding, allowCode, profile, context } = settings;
    const environment = new Environment(settings.env);
    const lookup = settings.interpolate ? (name: string) => environment.get(name) : undefined;
    const moduleArguments = () => ({ profile, env: environment.all(), context });
    this.cwd = cwd;
    this.prefix = settings.prefix;
    this.environment = environment;
    this.opener = { cwd, reader, waiter, formats, limits, encoding, allowCode, lookup, arguments: moduleArguments };
    this.includer = new Includer(this.opener);
    this.scope = {
      cwd,
      view,
      limits,
      lookup,
      includer: this.includer,
      included: new Map(),
      tally: new Tally(limits),
      looking: false,
    };
    this.slots = new Slots(this.scope, settings.shape, this.stack);
  }

  get failed(): boolean {
    return this.findings.some((finding) => !finding.warning);
  }

  /** With no schema, the layers below the variables stand in for it. */
  readonly names = once((): Names => {
    const { shape } = this.settings;
    return new (byName().Names)(this.view, shape.kind === "any" ? outlineOf(plainValue(this.stack) ?? {}) : shape);
  });

  /** The variables that could set a path. */
  readonly variableFor = (path: Path): string | undefined => {
    const name = this.prefix === undefined ? undefined : this.names().variableFor(path);
    const names = [...(name ? [this.prefix + name] : []), ...this.slots.at(path).shape.variables];
    return names.length > 0 ? names.join(" or ") : undefined;
  };

  /** The start of the lowest config file. */
  readonly mainFile = (): Origin | undefined => {
    const origin = this.layers.find(({ document }) => document.role === "config")?.document.origin;
    return origin && { ...origin, line: 1, column: 1, includedFrom: [] };
  };

  add(layers: readonly Layer[]): void {
    for (const layer of layers) {
      for (const finding of layer.expanded?.findings ?? []) this.findings.push(finding);

      this.layers.push(layer);
      this.scope.tally.addLayer(layer.expanded?.size ?? 0);
      collectRoot(layer.document, layer.value, undefined, this.stack);
    }
  }

  optionLayer(kind: "default" | "override", value: unknown): Layer[] {
    if (value === undefined) return [];
    return [layerOf(this.includer.value({ origin: { kind }, folder: this.cwd, traits: {}, role: "other" }, value))];
  }

  fileLayer(root: Root): Layer[] {
    try {
      return [layerOf(this.includer.file(root.file, root))];
    } catch (caught) {
      const { code, message } = asProblem(caught);
      this.findings.push({ code, message, path: [], origin: { kind: "file", file: root.file } });
      return [];
    }
  }
}

function layerOf(expanded: Expanded): Layer {
  return { document: expanded.document, value: expanded.value, expanded };
}
