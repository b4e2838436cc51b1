import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { watchConfig } from "inlay-config";
import { schema } from "./schema.mjs";

const watcher = await watchConfig({
  name: "server",
  schema,
  cwd: fileURLToPath(new URL(".", import.meta.url)),
  onChange: ({ changes }) => console.log("reloaded", changes.map(({ path }) => path.join(".")).join(", ")),
  onError: (error) => console.error(error.message),
});

const server = createServer(async (_request, response) => {
  // Taken once, so that a reload in the middle of a request cannot mix two configs.
  const { page } = watcher.config;
  response.write(`${page.title}\n`);
  await new Promise(setImmediate);
  response.end(`${page.footer}\n`);
});

server.listen(watcher.config.port, "127.0.0.1", () =>
  console.log(`listening on http://127.0.0.1:${server.address().port}`),
);
