// Node's own module system, reached in a way that bundlers and test runners leave alone. They rewrite a plain
// `createRequire` or `import()` whose argument is not a literal, or refuse it.
type Modules = typeof import("node:module");

const required = (): typeof import("node:module") => require("node:module");

function modules(): Modules {
  return process.getBuiltinModule?.("node:module") ?? required();
}

/** `require` as a file at this path has it. */
export function requireFrom(file: string): NodeJS.Require {
  return Reflect.apply(modules().createRequire, undefined, [file]);
}

/** Runs source text as if it were a file at this path. This is how Node's own loader runs one. */
export function runAs(file: string, source: string, format: "commonjs" | "module"): unknown {
  const module = new (modules().Module)(file);
  module.filename = file;
  Reflect.apply(Reflect.get(module, "_compile"), module, [source, file, format]);
  return module.exports;
}

/** `import()` of a URL, by Node itself. */
export function importUrl(url: string, from: string, options?: unknown): Promise<object> {
  const isNode = !process.versions.bun && !process.versions.deno;
  const body = "return import(url, options)";
  const load = isNode
    ? runAs(from, `module.exports = (url, options) => { ${body} }`, "commonjs")
    : new Function("url", "options", body);
  if (typeof load !== "function") throw new TypeError("this runtime cannot import a URL");
  return load(url, options);
}

/** Where this package's own dependencies are found, unless it has been bundled. */
export function ownFile(): string | undefined {
  return typeof __filename === "string" ? __filename : undefined;
}
