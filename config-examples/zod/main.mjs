import { fileURLToPath } from "node:url";
import { loadConfig } from "inlay-config";
import { schema } from "./schema.mjs";

const { redacted } = await loadConfig({ name: "mailer", schema, cwd: fileURLToPath(new URL(".", import.meta.url)) });
console.log(JSON.stringify(redacted(), null, 2));
