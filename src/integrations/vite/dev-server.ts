import { isDeepStrictEqual } from "node:util";
import type { ViteDevServer } from "vite" with { "resolution-mode": "import" };
import { ConfigError, type WatchOptions, watchConfig } from "../../index.js";
import { guard } from "./guard.js";
import { MENDED, RESOLVED } from "./module.js";

/** The config that a server or a build has now. */
export interface Current {
  exposed(): unknown;
  reads(file: string): Promise<boolean>;
}

/** Keeps the pages of one dev server up to date until it closes. A restart makes a new server, and closes the old one. */
export async function serve(
  server: ViteDevServer,
  options: WatchOptions & { readonly cwd: string },
  declare: (exposed: unknown) => void,
): Promise<Current> {
  const { ws, config: vite } = server;
  let overlay: ReturnType<typeof overlayFor> | undefined;
  let sent: unknown;
  const watcher = await watchConfig({
    ...options,
    async onChange(event) {
      const exposed = watcher.exposed();
      const isNew = !isDeepStrictEqual(exposed, sent);
      sent = exposed;
      if (isNew) declare(exposed);
      await Promise.all([isNew && update(server), options.onChange?.(event)]);
    },
    onError(error) {
      vite.logger.error(error.message, { timestamp: true });
      if (error instanceof ConfigError) {
        overlay = overlayFor(error);
        // With no page open, Vite would keep the error for the next one, even if it is mended by then.
        if (ws.clients.size > 0) ws.send({ type: "error", err: overlay });
      }
      return options.onError?.(error);
    },
    onRecover() {
      overlay = undefined;
      vite.logger.info("the config is good again", { timestamp: true });
      ws.send({ type: "custom", event: MENDED });
      // This clears the overlay of a page that does not import the config.
      ws.send({ type: "update", updates: [] });
      return options.onRecover?.();
    },
  });
  sent = watcher.exposed();
  // A restart does not go through `server.close`, but every way of ending a server closes its sockets.
  const { close } = ws;
  ws.close = () => watcher.close().then(close);
  ws.on("connection", (socket) => overlay && socket.send(JSON.stringify({ type: "error", err: overlay })));
  server.middlewares.use(guard(vite, watcher.reads));
  declare(sent);
  return watcher;
}

async function update(server: ViteDevServer): Promise<void> {
  // Vite 5 has no environments.
  for (const holder of server.environments ? Object.values(server.environments) : [server]) {
    const module = holder.moduleGraph.getModuleById(RESOLVED);
    // The module is of the holder's own graph.
    if (module) await holder.reloadModule(module as never);
  }
}

function overlayFor(error: ConfigError) {
  const { message, frame } = error.exposed();
  const { file, line, column = 1 } = error.issues[0]?.origin ?? {};
  const place = { ...(file && { id: file }), ...(file && line && { loc: { file, line, column } }) };
  return { plugin: "inlay-config", message, stack: "", ...place, ...(frame && { frame }) };
}
