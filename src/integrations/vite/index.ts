import { relative, resolve } from "node:path";
import type { Plugin, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { AnySchema, MarksOption } from "../../index.js";
import { valueAt } from "../../model/path.js";
import { asScript } from "../../model/script.js";
import { Building } from "./building.js";
import { writeDeclarations } from "./declarations.js";
import { Serving } from "./dev-server.js";
import { frameworkOf, needScriptInTemplate } from "./frameworks.js";
import { DEFAULT_DENY, ONLY_FOR_SERVERS } from "./guard.js";
import { buildsServer, keeper, refusePublic, refuseWritten } from "./keeper.js";
import type { Live } from "./live.js";
import {
  builtCode,
  exposedCode,
  HELD,
  MODULE,
  OFFLINE_PROCESS,
  runtimeCode,
  SERVER_MODULE,
  scriptUrl,
  servedCode,
  WAY_UP,
  wayUpFrom,
} from "./module.js";
import type { InlayOptions } from "./options.js";

export type { InlayOptions } from "./options.js";

/**
 * Gives the browser the exposed part of the config as `virtual:inlay-config`, and server code all of it as
 * `virtual:inlay-config/server`. It keeps the config's files from the browser.
 */
export function inlay<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: InlayOptions<Schema, Marks>): Plugin {
  // Only the listeners' types are lost, and they get what the schema gives.
  const given = options as InlayOptions;
  const { types, runtime } = given;
  if (types !== undefined && types !== false && typeof types !== "string")
    throw new TypeError('the option "types" must be a path or false');
  if (runtime !== undefined && !/^\w[\w.-]*(?:\/\w[\w.-]*)*$/.test(runtime))
    throw new TypeError('the option "runtime" must be a file\'s name, such as "config.js"');
  for (const name of ["allow", "allowValues"] as const) {
    if (
      given[name] !== undefined &&
      !(Array.isArray(given[name]) && given[name].every((one) => typeof one === "string"))
    )
      throw new TypeError(`the option "${name}" must be a list of texts`);
  }

  const id = Math.random();
  let startedAt = 0;
  let vite: ResolvedConfig;
  let building: Building | undefined;
  let served: Serving | undefined;
  const liveOf = () => served?.live ?? building?.live;
  const declare = (live: Live) => writeDeclarations(vite, types, live);

  const keep = () => keeper(() => vite, liveOf, isForServer);

  /** What the page and its workers have in common. Vite builds a worker apart, with other plugins. */
  function hooks(isWorker: boolean): Plugin {
    const kept = keep();
    return {
      name: "inlay-config",
      enforce: "pre",
      ...kept,
      renderChunk: (code, { fileName }) =>
        // It keeps its length where it can, so that a source map stays right.
        code.includes(WAY_UP)
          ? { code: code.replaceAll(WAY_UP, JSON.stringify(wayUpFrom(fileName)).padEnd(WAY_UP.length)), map: null }
          : null,
      resolveId(name, importer, { ssr }) {
        if (name === SERVER_MODULE && !isForServer(ssr) && !served)
          throw new Error(`${ONLY_FOR_SERVERS} It is imported by ${relative(vite.root, importer ?? "")}.`);
        return name === MODULE || name === SERVER_MODULE ? `\0${name}` : undefined;
      },
      async load(name, context) {
        const live = liveOf();
        if (live && name === `\0${SERVER_MODULE}`) {
          if (!isForServer(context?.ssr)) throw new Error(ONLY_FOR_SERVERS);
          return served ? servedCode(id, live, given, vite) : builtCode(live, given, vite);
        }
        if (!live || name !== `\0${MODULE}`) return kept.load.call(this, name, context);
        if (served || !runtime) return exposedCode(live.watcher.exposed(), served !== undefined);
        return context?.ssr
          ? `import { result } from "${SERVER_MODULE}";\nexport default result.exposed();`
          : runtimeCode(runtime, vite, isWorker);
      },
    };
  }

  /** Vitest runs what it builds for jsdom in Node too. */
  const isForServer = (ssr: boolean | undefined) =>
    ssr === true || (process.env.VITEST !== undefined && "test" in vite && !valueAt(vite.test, ["browser", "enabled"]));

  const common = hooks(false);
  const plugin: Plugin = {
    ...common,
    async config({ server, plugins }) {
      // SvelteKit has no index.html, and warns of every plugin that would transform one.
      if (frameworkOf(await Promise.all([plugins].flat(10))) === "sveltekit") delete plugin.transformIndexHtml;
      return {
        worker: { plugins: () => [hooks(true)] },
        // A list of the user's own would replace Vite's. Vite joins this one to it.
        ...(server?.fs?.deny && { server: { fs: { deny: DEFAULT_DENY } } }),
      };
    },
    configResolved(config) {
      vite = config;
      // Vite does not tell a plugin its version. Before 5, `worker.plugins` was a list.
      if (Array.isArray(config.worker.plugins)) throw new Error("inlay-config/vite needs Vite 5 or newer");
      if (runtime && frameworkOf(config.plugins) === "sveltekit") needScriptInTemplate(config.root, runtime);
      // Vite 5 holds a server's code to the browsers' target, which has no top-level `await`.
      const { esbuild } = config;
      if (config.build.ssr && !("environments" in config) && esbuild)
        esbuild.supported = { ...esbuild.supported, "top-level-await": true };
    },
    async configureServer(server) {
      served ??= new Serving(given, declare);
      await served.add(server);
      // In dev the module has the values, but a template may ask for the script all the same.
      if (runtime && !plugin.transformIndexHtml)
        server.middlewares.use(
          `/${runtime}`,
          (_, response) => void response.writeHead(200, { "content-type": "text/javascript" }).end(),
        );
      HELD.set(id, () => liveOf()?.watcher.config);
    },
    async buildStart() {
      if (vite.command !== "build") return;
      served = undefined;
      startedAt = Date.now() - 50;
      building ??= new Building(given, vite);
      const live = await building.start((file) => this.addWatchFile(file));
      if (!vite.build.watch) await building.pause();
      if (live.options.offline) process.env[OFFLINE_PROCESS] = String(process.pid);
      else delete process.env[OFFLINE_PROCESS];
      await refusePublic(live, vite);
      declare(live);
      if (runtime && !buildsServer(this.environment, vite))
        this.emitFile({ type: "asset", fileName: runtime, source: `${await asScript(live.watcher.exposed())}\n` });
    },
    closeBundle: {
      order: "post",
      sequential: true,
      async handler() {
        const { outDir, write } = this.environment?.config.build ?? vite.build;
        if (building?.live && !served && write && !buildsServer(this.environment, vite))
          await refuseWritten(building.live, resolve(vite.root, outDir), startedAt);
      },
    },
    closeWatcher: () => building?.close(),
    transformIndexHtml: {
      order: "post",
      async handler(html, context) {
        if (!runtime || served) return keep().transformIndexHtml.handler.call(this, html, context);
        const url = scriptUrl(runtime, vite, context.path.slice(1), "html");
        const src = typeof url === "string" ? url : wayUpFrom(context.path) + runtime;
        return [{ tag: "script", attrs: { src }, injectTo: "head-prepend" }];
      },
    },
  };
  return plugin;
}
