import { fileURLToPath } from "node:url";
import { ConfigError, loadConfig } from "inlay-config";
import { schema } from "./schema.mjs";

try {
  const cwd = fileURLToPath(new URL(".", import.meta.url));
  const { redacted } = await loadConfig({ name: "shop", schema, cwd, argv: process.argv.slice(2) });
  console.log(JSON.stringify(redacted(), null, 2));
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(String(error));
  process.exitCode = 1;
}
