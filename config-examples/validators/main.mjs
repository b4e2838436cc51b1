import { fileURLToPath } from "node:url";
import { loadConfig } from "inlay-config";
import { schema } from "./schema.mjs";

const { config } = await loadConfig({ name: "app", schema, cwd: fileURLToPath(new URL(".", import.meta.url)) });
console.log(JSON.stringify(config, null, 2));
