import { relative } from "node:path";
import type { Plugin, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { AnySchema, MarksOption } from "../../index.js";
import { asScript } from "../../report/script.js";
import { Building } from "./building.js";
import { writeDeclarations } from "./declarations.js";
import { Serving } from "./dev-server.js";
import { DEFAULT_DENY, ONLY_FOR_SERVERS } from "./guard.js";
import { buildsServer, keeper, refusePublic } from "./keeper.js";
import type { InlayOptions, Live } from "./live.js";
import {
  builtCode,
  exposedCode,
  HELD,
  MODULE,
  OFFLINE_PROCESS,
  runtimeCode,
  SERVER_MODULE,
  servedCode,
} from "./module.js";

export type { InlayOptions } from "./live.js";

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
  const id = Math.random();
  let vite: ResolvedConfig;
  let building: Building | undefined;
  let served: Serving | undefined;
  const liveOf = () => served?.live ?? building?.live;
  const declare = (live: Live) => writeDeclarations(vite, types, live);

  /** What the page and its workers have in common. Vite builds a worker apart, with other plugins. */
  function hooks(isWorker: boolean): Plugin {
    const kept = keeper(() => vite, liveOf);
    return {
      name: "inlay-config",
      enforce: "pre",
      ...kept,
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
        if (!live || name !== `\0${MODULE}`) return Reflect.apply(Object(kept.load), this, [name, context]);
        if (served || !runtime) return exposedCode(live.watcher.exposed(), served !== undefined);
        return context?.ssr
          ? `import { result } from "${SERVER_MODULE}";\nexport default result.exposed();`
          : runtimeCode(runtime, vite, isWorker);
      },
    };
  }

  /** Vitest runs what it builds for jsdom in Node too. */
  const isForServer = (ssr: boolean | undefined) =>
    ssr === true || (process.env.VITEST !== undefined && "test" in vite && !Object(vite).test.browser?.enabled);

  const common = hooks(false);
  return {
    ...common,
    config: ({ server }) => ({
      worker: { plugins: () => [hooks(true)] },
      // A list of the user's own would replace Vite's. Vite joins this one to it.
      ...(server?.fs?.deny && { server: { fs: { deny: DEFAULT_DENY } } }),
    }),
    configResolved(config) {
      vite = config;
      // Vite 5 holds a server's code to the browsers' target, which has no top-level `await`.
      if (config.build.ssr && !("environments" in config) && Object(config).esbuild)
        Object(config).esbuild.supported = { ...Object(config).esbuild.supported, "top-level-await": true };
    },
    async configureServer(server) {
      served ??= new Serving(given, declare);
      await served.add(server);
      HELD.set(id, () => liveOf()?.watcher.config);
    },
    async buildStart() {
      if (vite.command !== "build") return;
      served = undefined;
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
    closeWatcher: () => building?.close(),
    transformIndexHtml: {
      order: "post",
      async handler(html, context) {
        if (!runtime || served) return Object(common.transformIndexHtml).handler(html, context);
        const base = /^(?:\.\/)?$/.test(vite.base)
          ? "../".repeat(context.path.split("/").length - 2) || "./"
          : vite.base;
        return [{ tag: "script", attrs: { src: base + runtime }, injectTo: "head-prepend" }];
      },
    },
  };
}
