import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { ViteDevServer } from "vite" with { "resolution-mode": "import" };
import { ConfigError } from "../../index.js";
import { guard } from "./guard.js";
import type { InlayOptions, Live } from "./live.js";
import { startLive } from "./live.js";
import { MENDED, MODULE, SERVER_MODULE } from "./module.js";

/** Keeps the pages and the server code of one dev server up to date until it closes. A restart makes a new server. */
export async function serve(
  server: ViteDevServer,
  given: InlayOptions,
  declare: (live: Live) => void,
): Promise<() => Live> {
  const { ws, config: vite } = server;
  let overlay: ReturnType<typeof overlayFor> | undefined;
  let sent: unknown;

  function onError(error: Error): void {
    vite.logger.error(error.message, { timestamp: true });
    overlay = overlayFor(error);
    // With no page open, Vite would keep the error for the next one, even if it is mended by then.
    if (overlay && ws.clients.size > 0) ws.send({ type: "error", err: overlay });
  }

  function onRecover(): void {
    overlay = undefined;
    vite.logger.info("the config is good again", { timestamp: true });
    ws.send({ type: "custom", event: MENDED });
    // This clears the overlay of a page that does not import the config.
    ws.send({ type: "update", updates: [] });
  }

  async function onChange(): Promise<void> {
    const exposed = live.watcher.exposed();
    const isNew = !isDeepStrictEqual(exposed, sent);
    sent = exposed;
    if (isNew) declare(live);
    await update(server, isNew ? [MODULE, SERVER_MODULE] : [SERVER_MODULE]);
  }

  const start = () => startLive(given, vite, { onChange, onError, onRecover });
  let live = await start();
  let restarting: Promise<unknown> = Promise.resolve();

  /** New options need a new watcher. If they are broken, the old one stays. */
  async function restart(): Promise<void> {
    const old = live;
    live = await start();
    await old.watcher.close();
    server.watcher.add([...(live.module?.files ?? [])]);
    if (overlay) onRecover();
    declare(live);
    await onChange();
  }

  server.watcher.add([...(live.module?.files ?? [])]).on("all", (_, file) => {
    if (live.module?.files.includes(resolve(file))) restarting = restarting.then(restart).catch(onError);
  });
  // A restart does not go through `server.close`, but every way of ending a server closes its sockets.
  const { close } = ws;
  ws.close = () => restarting.then(() => live.watcher.close()).then(close);
  ws.on("connection", (socket) => overlay && socket.send(JSON.stringify({ type: "error", err: overlay })));
  server.middlewares.use(guard(vite, (file) => live.watcher.reads(file)));
  try {
    sent = live.watcher.exposed();
  } catch (error) {
    await live.watcher.close();
    throw error;
  }
  declare(live);
  return () => live;
}

async function update(server: ViteDevServer, ids: readonly string[]): Promise<void> {
  // Vite 5 has no environments.
  const holders = server.environments ? Object.values(server.environments) : [server];
  // Each module is of its holder's own graph.
  const stale = holders.flatMap((holder) =>
    ids
      .flatMap((id) => holder.moduleGraph.getModuleById(`\0${id}`) ?? [])
      .map((module) => ({ holder, module: module as never })),
  );
  const isRendered = stale.some(({ holder, module }) =>
    "name" in holder ? holder.name !== "client" : Object(module).ssrTransformResult,
  );
  // `reloadModule` does nothing if hot updates are off.
  for (const { holder, module } of stale) holder.moduleGraph.invalidateModule(module);
  for (const { holder, module } of stale) await holder.reloadModule(module);
  // What a server has rendered cannot be updated in place.
  if (isRendered && server.ws.clients.size > 0) server.ws.send({ type: "full-reload" });
}

/** Only a `ConfigError` knows what a browser may see of it. */
function overlayFor(error: Error) {
  const known = error instanceof ConfigError ? error : undefined;
  const { message, frame } = known?.exposed() ?? {
    message: "the config cannot be updated; the terminal has the reason",
  };
  const { file, line, column = 1 } = known?.issues[0]?.origin ?? {};
  const place = { ...(file && { id: file }), ...(file && line && { loc: { file, line, column } }) };
  return { plugin: "inlay-config", message, stack: "", ...place, ...(frame && { frame }) };
}
