// The code of the two virtual modules.

import { isAbsolute } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { loadConfigSync } from "../../index.js";
import { EXPOSED_LATER, scopeOf } from "../../inspection/index.js";
import { asCode, SCRIPT_GLOBAL } from "../../model/script.js";
import type { Live } from "./live.js";
import type { InlayOptions } from "./options.js";

export const MODULE = "virtual:inlay-config";
export const SERVER_MODULE = `${MODULE}/server`;
export const MENDED = "inlay-config:mended";

/** Left to Vite, the first update after an overlay reloads the page. */
const CLOSES_OVERLAY = `import.meta.hot?.on("${MENDED}", () => {
  for (const overlay of globalThis.document?.querySelectorAll("vite-error-overlay") ?? []) overlay.close();
});
`;

export async function exposedCode(exposed: unknown, isServed: boolean): Promise<string> {
  return `export default ${await asCode(exposed)};\n${isServed ? CLOSES_OVERLAY : ""}`;
}

/** Stands in a worker's code for the way from its file to the root of the build. */
export const WAY_UP = "__INLAY_WAY_UP__";

export const wayUpFrom = (file: string) => "../".repeat(file.replace(/^\//, "").split("/").length - 1) || "./";

/** The script's address as Vite would give an asset's, or code that gives it. `undefined` if it is relative to its host. */
export function scriptUrl(
  script: string,
  { base, experimental }: ResolvedConfig,
  hostId: string,
  hostType: "js" | "html",
) {
  const given = experimental.renderBuiltUrl?.(script, { hostId, hostType, type: "asset", ssr: false });
  if (typeof given === "string") return given;
  if (given?.runtime) return { runtime: given.runtime };
  return (given?.relative ?? /^(?:\.\/)?$/.test(base)) ? undefined : base + script;
}

/** Reads what the script has set. A worker has no page to load that for it, and a module worker cannot import a script. */
export function runtimeCode(script: string, vite: ResolvedConfig, isWorker: boolean): string {
  const given = scriptUrl(script, vite, "worker.js", "js");
  // Under a relative base, the script is as many folders up as the worker is deep, which is only known at the end.
  const url =
    typeof given === "object"
      ? given.runtime
      : given === undefined
        ? `${WAY_UP} + ${JSON.stringify(script)}`
        : JSON.stringify(given);
  // An inlined worker has no address of its own, so it can only go by the page's origin.
  const fetches = `const url = new URL(${url}, location.protocol === "blob:" ? location.origin : location.href);
try {
  importScripts(url);
} catch {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.send();
  if (request.responseText.startsWith("globalThis.")) Function(request.responseText)();
}`;
  const missing = `inlay-config: ${script} is missing or empty, or the page does not load it before the application. Write it with: inlay print --exposed --format script`;
  return `${isWorker ? fetches : ""}
const config = globalThis.${SCRIPT_GLOBAL};
if (config === undefined) throw new Error(${JSON.stringify(missing)});
export default config;`;
}

/** What the dev servers of this process hold, by a number of each plugin. */
export const HELD: Map<number, () => unknown> = Reflect.get(globalThis, Symbol.for(SERVER_MODULE)) ?? new Map();

/**
 * The plugin's own config. Vitest and Nuxt run server code in another thread or process, which gets a copy. If the
 * config has a function or an instance of a class in it, that one loads it for itself.
 */
export async function servedCode(id: number, live: Live, given: InlayOptions, vite: ResolvedConfig): Promise<string> {
  if (!(Symbol.for(SERVER_MODULE) in globalThis)) Reflect.set(globalThis, Symbol.for(SERVER_MODULE), HELD);
  const held = `globalThis[Symbol.for(${JSON.stringify(SERVER_MODULE)})]?.get(${id})?.()`;
  const copy = await asCode(live.watcher.config).catch(() => undefined);
  if (copy !== undefined) return `export default ${held} ?? ${copy};`;
  const { cwd, profile, dotenv, offline } = live.options;
  const code = await loadingCode(live, given, vite, waits(live), { cwd, profile, dotenv, offline }).catch(
    ({ message }) => `const load = () => { throw new Error(${JSON.stringify(message)}); };`,
  );
  return `${code}\nexport default ${held} ?? (await load()).config;`;
}

/** A built server loads its config as it starts. `result` is for the other module. */
export async function builtCode(live: Live, given: InlayOptions, vite: ResolvedConfig): Promise<string> {
  const isAsync = waits(live);
  return `${await loadingCode(live, given, vite, isAsync, {})}
export const result = ${isAsync ? "await " : ""}load();
${WARNS_OF_UNCHECKED}
export default result.config;`;
}

/** A page that is rendered in an offline build would get `undefined` for such a key, and ship that. */
const WARNS_OF_UNCHECKED = `for (const path of result.unchecked) {
  let holder = result.config;
  for (const key of path) {
    const own = Object.getOwnPropertyDescriptor(holder, key);
    if (own?.get) break;
    if (own) holder = Object(holder[key]);
    else {
      const get = () => void console.warn("inlay-config: " + path.join(".") + " is not known in an offline build, so what is rendered now gets undefined for it; render that page at run time, or give the build the value");
      Reflect.defineProperty(holder, key, { get, configurable: true });
      break;
    }
  }
}`;

/** Some frameworks cannot build a top-level `await`, so there is one only where the config needs it. */
function waits({ options }: Live): boolean {
  if (options.sources?.length || Object.keys(options.resolvers ?? {}).length > 0) return true;
  try {
    return !loadConfigSync({ ...options, onWarning() {} });
  } catch {
    return true;
  }
}

/** A framework runs server code while it builds. This variable has the id of the process, if that builds offline. */
export const OFFLINE_PROCESS = "INLAY_CONFIG_OFFLINE_PID";

/** The schema is imported, and these others are the plugin's own, or are about the machine that builds. */
const isForAServer = (name: string) => name !== "schema" && (scopeOf(name) ?? "process") !== "process";

/** Whether the schema, or where it stands, makes a part of a layer's value secret. A reference to a file is none. */
function setsSecret(value: unknown, path: readonly string[], live: Live): boolean {
  if (typeof value !== "object" || value === null)
    return (
      value !== undefined &&
      (live.watcher.explain(path)?.value === "[redacted]" || live.secrets().find(String(value)).length > 0)
    );
  return Object.entries(value).some(([key, child]) => key !== "$file" && setsSecret(child, [...path, key], live));
}

/** Declares `load`, with the options of the module under those of the plugin. */
async function loadingCode(
  live: Live,
  given: InlayOptions,
  { mode }: ResolvedConfig,
  isAsync: boolean,
  fixed: object,
): Promise<string> {
  const { module } = live;
  const refuse = (what: string) =>
    new Error(
      `${SERVER_MODULE} cannot be built: ${what}. Put it in a module of options, and give the plugin that module's path as "schema".`,
    );
  if (given.schema && !module) throw refuse("the schema is an object in the Vite config");
  const own = Object.entries(given).filter(
    ([name, value]) => isForAServer(name) && value !== undefined && !(name === "cwd" && isAbsolute(value)),
  );
  const parts = own.map(async ([name, value]) => {
    const code = await asCode(value).catch(() => Promise.reject(refuse(`the option "${name}" has a function in it`)));
    const redacted = () => loadConfigSync({ sources: [{ name, load: () => ({ value }) }] }).redacted();
    const hasSecret = async () =>
      (await asCode(redacted())).includes("[redacted]") || (name !== "context" && setsSecret(value, [], live));
    if (/^(?:defaults|overrides|context)$/.test(name) && (await hasSecret()))
      throw refuse(`the option "${name}" has a secret in it`);
    return `${name}: ${code}`;
  });
  const at = (keys: readonly string[]) =>
    ["given", ...(keys[0] === "default" || !/\.c[jt]s$/.test(module?.file ?? "") ? [] : ["default"]), ...keys].reduce(
      (code, key) => `${code}[${JSON.stringify(key)}]`,
    );
  const fields = [
    `profile: env.NODE_ENV || ${JSON.stringify(mode)}`,
    ...(module?.optionsAt
      ? [`...Object.fromEntries(Object.entries(${at(module.optionsAt)}).filter(([, value]) => value !== undefined))`]
      : []),
    ...(module?.schemaAt ? [`schema: ${at(module.schemaAt)}`] : []),
    ...(await Promise.all(parts)),
    `offline: env.${OFFLINE_PROCESS} === String(process.pid)`,
    `...(env.${OFFLINE_PROCESS} === String(process.pid) && { freeze: false${given.runtime ? `, [Symbol.for("${EXPOSED_LATER.description}")]: true` : ""} })`,
    `...${await asCode(fixed)}`,
  ];
  const loader = isAsync ? "loadConfig" : "loadConfigSync";
  // Bundlers would put the build's own value in the place of a plain `process.env.NODE_ENV`.
  return `import { ${loader} } from "inlay-config";
${module ? `import * as given from ${JSON.stringify(module.file.replaceAll("\\", "/"))};` : ""}
const env = Reflect.get(process, "env");
const load = () => ${loader}({ ${fields.join(", ")} });`;
}
