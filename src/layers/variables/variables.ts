import { resolvePath } from "../../files/paths.js";
import { asProblem, causeOf, Problem } from "../../model/issues/finding.js";
import type { IssueCode } from "../../model/issues/issue.js";
import { listed, shortPath } from "../../model/issues/wording.js";
import { UNCHECKED } from "../../model/merge/edits.js";
import type { Document } from "../../model/merge/piece.js";
import { formatPath, type Path, pathId } from "../../model/path.js";
import { isContainer } from "../../model/value.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import type { Includer } from "../include/includer.js";
import { byDepth, type Layer, settingOf } from "../layer.js";
import { isPassedOver, type Loading } from "../loading.js";
import { joinParts } from "../placeholders/fill.js";
import { answerOf } from "../resolvers.js";
import { foldName, type Variables } from "./environment.js";
import { type Named, type Names, onlyMatch, refuseProto } from "./names.js";
import { serviceLinks } from "./service-links.js";

const FILE_SUFFIX = "_FILE";
const PLAINLY_A_PATH = /^(?:~|\.{0,2})\/[a-z]+\/[\w./-]+$/;

/** The layers of one group of variables: those of `envName`, then the prefixed ones, deepest on top. */
export function variableLayers(
  variables: Variables,
  own: readonly Named[],
  names: () => Names,
  includer: Includer,
): Eventually<Layer[]> {
  const { prefix } = includer.loading;
  if (own.length === 0 && variables.withPrefix(prefix).length === 0) return [];
  const injected = variables.root ? new Set<string>() : serviceLinks(variables);
  const group = new Group(variables, names, includer, includer.loading);
  const taken = new Set<string>();
  const named = own.flatMap(({ path, variables: spelled }) =>
    spelled.toReversed().flatMap((name) => {
      taken.add(foldName(name)).add(foldName(name + FILE_SUFFIX));
      return injected.has(name)
        ? []
        : [() => group.set(name, path, name), () => group.setFromFile(name + FILE_SUFFIX, path, name)];
    }),
  );
  const prefixed = variables
    .withPrefix(prefix)
    .filter((name) => !taken.has(foldName(name)) && !injected.has(name))
    .sort();
  group.warnOfInjected([...injected].filter((name) => taken.has(name) || group.fitsKey(name)));
  const layers = mapAll([...named, ...prefixed.map((name) => () => group.setByName(name, prefix ?? ""))], (set) =>
    set(),
  );
  const isSpelled = ({ document, path = [] }: Layer) => Number(names().isSpelledAs(document.origin.name ?? "", path));
  return andThen(layers, (all) => [
    ...all.slice(0, named.length).flat(),
    ...group
      .withoutConflicts(all.slice(named.length).flat())
      .sort((a, b) => byDepth(a, b) || isSpelled(a) - isSpelled(b)),
  ]);
}

class Group {
  /** The variables that name a file, by the path that they set. */
  readonly #fromFiles = new Map<string, string>();

  constructor(
    private readonly variables: Variables,
    private readonly names: () => Names,
    private readonly includer: Includer,
    private readonly loading: Loading,
  ) {}

  fitsKey(name: string): boolean {
    const { prefix } = this.loading;
    return (
      prefix !== undefined && name.startsWith(prefix) && this.names().fitsVariable(name.slice(prefix.length)).length > 0
    );
  }

  warnOfInjected(names: readonly string[]): void {
    const [first] = names;
    if (first === undefined) return;
    const what = `${listed(names.slice(0, 5), "and")} ${names.length > 1 ? "are" : "is"}`;
    const message = `${what} ignored, since Kubernetes injects such variables for each Service; set enableServiceLinks: false in the pod to be rid of them`;
    this.#warn(first, "variable", message);
  }

  setByName(name: string, prefix: string): Eventually<Layer[]> {
    if (this.variables.get(name) === undefined) return [];
    const names = this.names();
    const short = name.slice(prefix.length);
    const spell = (path: Path) => prefix + (names.variableFor(path) ?? formatPath(path));
    return this.#guarded(name, [], () => {
      refuseProto(name);
      const direct = onlyMatch(names.fitsVariable(short), spell);
      const namesFile = short.toUpperCase().endsWith(FILE_SUFFIX) && (!direct || direct.invented);
      const stem = namesFile ? onlyMatch(names.fitsVariable(short.slice(0, -FILE_SUFFIX.length)), spell) : undefined;
      if (stem) return this.setFromFile(name, stem.path);
      if (direct) return this.set(name, direct.path);
      // With an empty prefix, most variables are someone else's.
      if (prefix === "" && !(name.includes("__") && names.fitsVariable(name.split("__")[0] ?? "").length > 0))
        return [];
      const meant = names.nearestVariable(short);
      const rename = meant && prefix + meant;
      this.#warn(
        name,
        "unknown-key",
        `${name} fits no key and is ignored${rename ? `; did you mean ${rename}?` : ""}`,
        rename,
      );
      return [];
    });
  }

  /** `envName` is given for a name that the schema has asked for. */
  set(name: string, path: Path, envName?: string): Eventually<Layer[]> {
    const { prefix = "" } = this.loading;
    const shortName = name.slice(name.startsWith(prefix) ? prefix.length : 0);
    return this.#withText(name, path, (text, secret) => [
      settingOf(this.#document(name, { shortName, secret, ...(envName && { envName }) }), path, text),
    ]);
  }

  setFromFile(name: string, path: Path, envName?: string): Eventually<Layer[]> {
    return this.#withText(name, path, (written) => this.#fromFile(name, path, written, envName));
  }

  /** Fills in a variable, if it is set. That is only done for those that are read. */
  #withText(
    name: string,
    path: Path,
    use: (text: string, isSecret: boolean) => Eventually<Layer[]>,
  ): Eventually<Layer[]> {
    const { loading, variables } = this;
    const fill = () => {
      const parts = this.includer.environment.read(variables, name);
      const isSecret = parts.some((part) => typeof part !== "string");
      const text = joinParts(parts, (request) =>
        andThen(answerOf(request, loading), (answer) => (isContainer(answer) ? JSON.stringify(answer) : answer)),
      );
      return andThen(text, (done) => (done ? use(done, isSecret) : []));
    };
    return attempt(fill, (caught) => {
      if (!isPassedOver(caught, loading)) return this.#refuse(name, path, asProblem(caught));

      return [settingOf(this.#document(name, {}), path, UNCHECKED)];
    });
  }

  #fromFile(name: string, path: Path, written: string, envName: string | undefined): Eventually<Layer[]> {
    const plain = name.slice(0, -FILE_SUFFIX.length);
    if (this.variables.get(plain) !== undefined) return this.#refuse(name, path, bothSet(plain, name));
    const document = this.#document(name, { secret: true, ...(envName && { envName }) });
    const file = resolvePath(written, document.folder);
    const read = () =>
      andThen(this.includer.file(file, { format: "text" }), ({ value, findings = [] }) => {
        this.loading.findings.push(...findings);
        this.#fromFiles.set(pathId(path), name);
        return [settingOf(document, path, value)];
      });
    return attempt(read, (caught) => {
      const { code, message } = asProblem(caught);
      if (PLAINLY_A_PATH.test(written)) return this.#refuse(name, path, new Problem(code, message));
      // The variable may have been set to the secret itself.
      const hidden = message.replace(shortPath(file, this.loading.cwd), () => `the file that ${name} names`);
      return this.#refuse(name, path, new Problem(code, `${hidden}; to give the value itself, set ${plain}`));
    });
  }

  /** Catches a variable that is set beside its `_FILE` twin under another spelling. */
  withoutConflicts(layers: readonly Layer[]): Layer[] {
    return layers.flatMap((layer) => {
      const { name = "" } = layer.document.origin;
      const twin = this.#fromFiles.get(pathId(layer.path ?? []));
      if (twin === undefined || twin === name || !foldName(twin).startsWith(foldName(this.loading.prefix ?? "")))
        return [layer];
      return this.#refuse(twin, layer.path ?? [], bothSet(name, twin));
    });
  }

  #document(name: string, traits: Document["traits"]): Omit<Document, "role"> {
    const anchor = this.variables.anchor(name);
    const holder = anchor?.document;
    const origin = { ...(holder?.origin ?? { kind: "env" as const }), name };
    return { origin, folder: holder?.folder ?? this.loading.cwd, anchor, traits: { data: true, ...traits } };
  }

  #guarded(name: string, path: Path, work: () => Eventually<Layer[]>): Eventually<Layer[]> {
    return attempt(work, (caught) => this.#refuse(name, path, asProblem(caught)));
  }

  /** Reports a variable, which then gives no layer. */
  #refuse(name: string, path: Path, problem: Problem): Layer[] {
    this.loading.findings.push({ ...causeOf(problem), path, ...this.variables.locationOf(name), opaque: true });
    return [];
  }

  #warn(name: string, code: IssueCode, message: string, rename?: string): void {
    this.loading.findings.push({
      code,
      message,
      path: [],
      ...this.variables.locationOf(name),
      warning: true,
      opaque: true,
      rename,
    });
  }
}

function bothSet(plain: string, fromFile: string): Problem {
  return new Problem("variable", `both ${plain} and ${fromFile} are set; unset one`);
}
