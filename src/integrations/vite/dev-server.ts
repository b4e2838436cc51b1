import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { HMRPayload, ResolvedConfig, ViteDevServer } from "vite" with { "resolution-mode": "import" };
import { ConfigError } from "../../index.js";
import { propertyOf } from "../../model/value.js";
import { frameworkOf } from "./frameworks.js";
import { guard } from "./guard.js";
import { type Live, startLive } from "./live.js";
import { MENDED, MODULE, SERVER_MODULE } from "./module.js";
import type { InlayOptions } from "./options.js";

/**
 * Keeps pages and server code up to date until the last of its dev servers closes. Nuxt runs two of those, and a restart
 * makes the new one before it closes the old one.
 */
export class Serving {
  readonly #servers = new Set<ViteDevServer>();
  /** Absent while there is no server. */
  live: Live | undefined;
  #overlay: ReturnType<typeof overlayFor> | undefined;
  #sent: unknown;
  /** One start at a time. */
  #starting: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly given: InlayOptions,
    private readonly declare: (live: Live) => void,
  ) {}

  async add(server: ViteDevServer): Promise<void> {
    const { ws, config: vite } = server;
    await this.#start(vite);
    this.#servers.add(server);
    server.watcher.add([...(this.live?.module?.files ?? [])]).on("all", (_, file) => {
      if (this.live?.module?.files.includes(resolve(file)))
        this.#start(vite).catch((error) => this.#onError(error, vite));
    });
    // A restart does not go through `server.close`, but every way of ending a server closes its sockets.
    const { close } = ws;
    ws.close = async () => {
      this.#servers.delete(server);
      await this.#starting;
      if (this.#servers.size === 0) await this.live?.watcher.close();
      return close();
    };
    ws.on(
      "connection",
      (socket) => this.#overlay && socket.send(JSON.stringify({ type: "error", err: this.#overlay })),
    );
    server.middlewares.use(guard(vite, () => this.live));
  }

  /** New options need a new watcher. If they are broken, the old one stays. */
  #start(vite: ResolvedConfig): Promise<void> {
    const started = this.#starting.then(async () => {
      const listeners = {
        onChange: () => this.#onChange(),
        onError: (error: Error) => this.#onError(error, vite),
        onRecover: () => this.#onRecover(vite),
      };
      const old = this.live;
      const live = await startLive(this.given, vite, listeners);
      try {
        this.declare(live);
        this.live = live;
      } finally {
        await (this.live === live ? old : live)?.watcher.close();
      }
      for (const { watcher } of this.#servers) watcher.add([...(live.module?.files ?? [])]);
      if (this.#overlay) this.#onRecover(vite);
      await this.#onChange();
    });
    this.#starting = started.catch(() => {});
    return started;
  }

  /** With no page open, Vite would keep a message for the next one, even if it is out of date by then. */
  #send(payload: HMRPayload): void {
    for (const { ws } of this.#servers) if (ws.clients.size > 0) ws.send(payload);
  }

  #onError(error: Error, { logger, plugins }: ResolvedConfig): void {
    logger.error(error.message, { timestamp: true });
    this.#overlay = overlayFor(error, frameworkOf(plugins) === "nuxt");
    this.#send({ type: "error", err: this.#overlay });
  }

  #onRecover({ logger }: ResolvedConfig): void {
    if (this.#overlay?.id === NUXT_ID) for (const { watcher } of this.#servers) watcher.emit("change", NUXT_ID);
    this.#overlay = undefined;
    logger.info("the config is good again", { timestamp: true });
    this.#send({ type: "custom", event: MENDED });
    // This clears the overlay of a page that does not import the config.
    this.#send({ type: "update", updates: [] });
  }

  async #onChange(): Promise<void> {
    const exposed = this.live?.watcher.exposed();
    const isNew = !isDeepStrictEqual(exposed, this.#sent);
    this.#sent = exposed;
    if (isNew && this.live) this.declare(this.live);
    const ids = (isNew ? [MODULE, SERVER_MODULE] : [SERVER_MODULE]).map((id) => `\0${id}`);
    // Vite 5 has no environments. Each module is of its holder's own graph.
    const holders = [...this.#servers].flatMap((server) => Object.values(server.environments ?? [server]));
    const stale = holders.flatMap((holder) =>
      ids.flatMap((id) => holder.moduleGraph.getModuleById(id) ?? []).map((module) => ({ holder, module })),
    );
    const isRendered = stale.some(({ holder, module }) =>
      "name" in holder ? holder.name !== "client" : propertyOf(module, "ssrTransformResult"),
    );
    // `reloadModule` does nothing if hot updates are off, and Nuxt's server only listens to the watcher.
    for (const { holder, module } of stale) holder.moduleGraph.invalidateModule(module);
    for (const { watcher } of this.#servers) for (const { module } of stale) watcher.emit("all", "change", module.id);
    for (const { holder, module } of stale) await holder.reloadModule(module);
    // What a server has rendered cannot be updated in place.
    if (isRendered) this.#send({ type: "full-reload" });
  }
}

/** Nuxt clears its card once the module that an error names has changed and can be served, which a config file never can. */
const NUXT_ID = `\0${MODULE}`;

/** Only a `ConfigError` knows what a browser may see of it. */
function overlayFor(error: Error, isNuxt: boolean) {
  const known = error instanceof ConfigError ? error : undefined;
  const { message, frame } = known?.exposed() ?? {
    message: "the config cannot be updated; the terminal has the reason",
  };
  const { file, line, column = 1 } = known?.issues[0]?.origin ?? {};
  const place = isNuxt
    ? { id: NUXT_ID }
    : { ...(file && { id: file }), ...(file && line && { loc: { file, line, column } }) };
  // Astro reads the whole file into its overlay, unless it is given both a frame and the full code.
  const code = frame ?? (line ? "…" : undefined);
  return { plugin: "inlay-config", message, stack: "", ...place, ...(code && { frame: code, fullCode: code }) };
}
