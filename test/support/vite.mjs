import { once } from "node:events";
import { request } from "node:http";
import * as newest from "vite";
import * as oldest from "vite-5";
import { onTestFinished } from "vitest";

export const VITES = [oldest, newest].map((vite) => [vite.version, vite]);

/** A dev server on a project's folder, until the test ends. */
export async function devServer(vite, app, config) {
  const server = await vite.createServer({
    root: app.dir,
    logLevel: "silent",
    css: { postcss: {} },
    optimizeDeps: { noDiscovery: true },
    ...config,
    server: { host: "127.0.0.1", port: 20_000 + Math.floor(Math.random() * 10_000), ...config?.server },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const port = () => server.httpServer.address().port;
  return {
    server,
    url: `http://127.0.0.1:${port()}/`,
    /** Sends the path exactly as it is written. */
    async get(path, headers) {
      const [response] = await once(
        request({ host: "127.0.0.1", port: port(), path, headers, agent: false }).end(),
        "response",
      );
      return { status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() };
    },
  };
}
