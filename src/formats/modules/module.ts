export const COMMON_JS_NAMES = ["exports", "require", "module", "__filename", "__dirname"];

export const isTypeScript = (file: string) => /\.(?:[cm]?ts|tsx)$/i.test(file);

/** A parser quotes the text that it stumbled on, which may be a password. */
export function withoutQuotes(message: string): string {
  return message.replace(/(["'`/])[^"'`]{3,}\1/g, "…").trim();
}

/** A local file or a package in a graph of modules. It doubles as the `module` of CommonJS. */
export class Module {
  exports: unknown = {};
  /** A package that is an ES module has one of Node's own making. */
  nativeNamespace: object | undefined;
  /** For a local ES module: its statements, and the getters of its own exports. */
  es: (Syntax & Pick<Declared, "getters" | "ready">) | undefined;
  /** What it imports by each specifier, in order. Finding that out reads those files. */
  dependencies: () => ReadonlyMap<string, Module> = () => new Map();
  run: (canWait: boolean) => unknown = () => {};
  /** `entered` lasts while its dependencies are visited and it runs. It is `waiting` for a top-level `await`. */
  state: "new" | "entered" | "waiting" | "done" | "failed" = "new";
  error: unknown;
  /** The module by which its circle was entered. Those outside the circle wait for that one. */
  circle: Module = this;
  waitsFor: readonly Module[] = [];
  /** The first of its imports that was read, though it names nothing. */
  misread: Error | undefined;
  /** What TypeScript (`true`) and JavaScript see of it, if it is CommonJS. */
  readonly views = new Map<boolean, object>();

  /** `source` is absent for a package. */
  constructor(
    readonly filename: string,
    readonly source?: string,
  ) {}

  /** Its statements, unless it exports in the way of CommonJS. An ES module that only sets `module.exports` does. */
  get statements(): Module["es"] {
    const { es } = this;
    return es?.usesExports && es.exports.size + es.reexports.size + es.stars.length === 0 ? undefined : es;
  }
}

/** An ES module whose names are declared, and which has not run yet. */
export interface Declared {
  /** Reads each export that is the module's own. */
  readonly getters: Readonly<Record<string, () => unknown>>;
  /** `run` starts at once if this has been waited for. */
  readonly ready: unknown;
  run(): unknown;
}

/** A name from another module. `imported` is `undefined` for that module's whole namespace. */
export interface Binding {
  readonly specifier: string;
  readonly imported: string | undefined;
  readonly line: number;
  readonly column: number;
}

export interface Syntax {
  body: string;
  /** It has an `import` or `export` statement, `import.meta`, or a top-level `await`. */
  hasModuleSyntax: boolean;
  isAsync: boolean;
  /** It has `module.exports` or `exports.name` in it. */
  usesExports: boolean;
  /** It has `typeof require` or the like in it. */
  asksForCommonJs: boolean;
  /** What has to run first, in order. */
  readonly specifiers: Set<string>;
  readonly imports: Map<string, Binding>;
  readonly reexports: Map<string, Binding>;
  /** The modules of each `export * from`. */
  readonly stars: string[];
  /** The local name of each export. */
  readonly exports: Map<string, string>;
}

export function noSyntax(): Syntax {
  const flags = { hasModuleSyntax: false, isAsync: false, usesExports: false, asksForCommonJs: false };
  return {
    ...flags,
    body: "",
    specifiers: new Set(),
    imports: new Map(),
    reexports: new Map(),
    stars: [],
    exports: new Map(),
  };
}
