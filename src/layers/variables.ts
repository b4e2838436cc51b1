import { formatPath, type Path, pathId } from "../base/path.js";
import type { Includer } from "../include/includer.js";
import { resolvePath } from "../include/resolve.js";
import type { Document } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import { asProblem, type Finding, type Place, Problem } from "../report/finding.js";
import { forbiddenKey } from "../report/limits.js";
import { readsAsSecret } from "../report/mask.js";
import { listed } from "../report/nearest.js";
import { foldName, type Named, type Variables } from "./environment.js";
import { byDepth, type Layer, settingOf } from "./layer.js";
import type { Fit, Names } from "./names.js";

export interface VariableHost {
  readonly cwd: string;
  readonly prefix: string | undefined;
  readonly names: () => Names;
  /** The paths that have variables of their own. */
  readonly named: readonly Named[];
  readonly includer: Includer;
  readonly findings: Finding[];
}

const FILE_SUFFIX = "_FILE";

/** The layers of one group of variables: those of `envName`, then the prefixed ones, deepest on top. */
export function variableLayers(variables: Variables, host: VariableHost): Layer[] {
  const group = new Group(variables, host);
  const taken = new Set<string>();
  const named = host.named.flatMap(({ path, variables: names }) =>
    names.toReversed().flatMap((name) => {
      taken.add(foldName(name)).add(foldName(name + FILE_SUFFIX));
      return [...group.set(name, path), ...group.setFromFile(name + FILE_SUFFIX, path)];
    }),
  );
  const { prefix } = host;
  if (prefix === undefined) return named;
  const prefixed = variables
    .withPrefix(prefix)
    .filter((name) => !taken.has(foldName(name)))
    .sort()
    .flatMap((name) => group.setByName(name, prefix));
  return [...named, ...group.withoutConflicts(prefixed).sort(byDepth)];
}

/** The one path that a name fits, if any. */
export function onlyFit(fits: readonly Fit[], spell: (path: Path) => string): Fit | undefined {
  if (fits.length < 2) return fits[0];
  const choices = fits.map(({ path }) => `${spell(path)} for ${formatPath(path)}`);
  throw new Problem("variable", `this name fits more than one key; use ${listed(choices, "or")}`);
}

export function refuseProto(name: string): void {
  if (/__proto__/i.test(name)) throw forbiddenKey();
}

class Group {
  /** The variables that name a file, by the path that they set. */
  readonly #fromFiles = new Map<string, string>();

  constructor(
    private readonly variables: Variables,
    private readonly host: VariableHost,
  ) {}

  setByName(name: string, prefix: string): Layer[] {
    if (this.variables.get(name) === undefined) return [];
    const names = this.host.names();
    const short = name.slice(prefix.length);
    const spell = (path: Path) => prefix + (names.variableFor(path) ?? formatPath(path));
    return this.#guarded(name, [], () => {
      refuseProto(name);
      const direct = onlyFit(names.fitsVariable(short), spell);
      const namesFile = short.toUpperCase().endsWith(FILE_SUFFIX) && (!direct || direct.invented);
      const stem = namesFile ? onlyFit(names.fitsVariable(short.slice(0, -FILE_SUFFIX.length)), spell) : undefined;
      if (stem) return this.setFromFile(name, stem.path);
      if (direct) return this.set(name, direct.path);
      // With an empty prefix, most variables are someone else's.
      if (prefix !== "") this.#warnUnknown(name, prefix, names.nearestVariable(short));
      return [];
    });
  }

  set(name: string, path: Path): Layer[] {
    const text = this.variables.get(name);
    const secret = readsAsSecret(name.slice(name.startsWith(this.host.prefix ?? "") ? this.host.prefix?.length : 0));
    return text === undefined ? [] : [settingOf(this.#document(name, secret), path, text)];
  }

  setFromFile(name: string, path: Path): Layer[] {
    const written = this.variables.get(name);
    if (written === undefined) return [];
    return this.#guarded(name, path, () => {
      const plain = name.slice(0, -FILE_SUFFIX.length);
      if (this.variables.get(plain) !== undefined) throw bothSet(plain, name);
      const document = this.#document(name, true);
      const { value, findings = [] } = this.host.includer.file(resolvePath(written, document.folder), {
        format: "text",
      });
      this.host.findings.push(...findings);
      this.#fromFiles.set(pathId(path), name);
      return [settingOf(document, path, value)];
    });
  }

  /** Catches a variable that is set beside its `_FILE` twin under another spelling. */
  withoutConflicts(layers: readonly Layer[]): Layer[] {
    return layers.flatMap((layer) => {
      const { name = "" } = layer.document.origin;
      const twin = this.#fromFiles.get(pathId(layer.path ?? []));
      if (twin === undefined || twin === name || !foldName(twin).startsWith(foldName(this.host.prefix ?? "")))
        return [layer];
      return this.#refuse(twin, layer.path ?? [], bothSet(name, twin));
    });
  }

  #document(name: string, secret: boolean): Omit<Document, "role"> {
    const anchor = this.variables.anchor(name);
    const holder = anchor?.mount.document;
    const origin = { ...(holder?.origin ?? { kind: "env" as const }), name };
    return { origin, folder: holder?.folder ?? this.host.cwd, anchor, traits: { data: true, secret } };
  }

  #place(name: string): Place {
    const anchor = this.variables.anchor(name);
    const place = anchor ? placeOf(anchor) : undefined;
    return { text: place?.text, origin: { ...(place?.origin ?? { kind: "env" }), name } };
  }

  #guarded(name: string, path: Path, work: () => Layer[]): Layer[] {
    try {
      return work();
    } catch (caught) {
      return this.#refuse(name, path, asProblem(caught));
    }
  }

  /** Reports a variable, which then gives no layer. */
  #refuse(name: string, path: Path, { code, message }: Problem): Layer[] {
    this.host.findings.push({ code, message, path, ...this.#place(name), opaque: true });
    return [];
  }

  #warnUnknown(name: string, prefix: string, meant: string | undefined): void {
    const message = `${name} fits no key and is ignored${meant ? `; did you mean ${prefix}${meant}?` : ""}`;
    this.host.findings.push({
      code: "unknown-key",
      message,
      path: [],
      ...this.#place(name),
      warning: true,
      opaque: true,
    });
  }
}

function bothSet(plain: string, fromFile: string): Problem {
  return new Problem("variable", `both ${plain} and ${fromFile} are set; unset one`);
}
