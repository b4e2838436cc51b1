import { inlay } from "inlay-config/vite";
import { schema } from "./schema.mjs";

export default { plugins: [inlay({ name: "shop", schema, secretsDir: "secrets" })] };
