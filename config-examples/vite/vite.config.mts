import { inlay } from "inlay-config/vite";
import type { Plugin } from "vite";

/** Stands in for a framework: it renders /delivery on the server. */
const delivery: Plugin = {
  name: "delivery",
  configureServer(server) {
    server.middlewares.use("/delivery", (_, response, next) => {
      server
        .ssrLoadModule("/src/delivery.mts")
        .then(({ render }) => server.transformIndexHtml("/delivery", render()))
        .then((html) => response.setHeader("content-type", "text/html").end(html), next);
    });
  },
};

export default { plugins: [inlay({ schema: "./schema.mts", runtime: "config.js" }), delivery] };
