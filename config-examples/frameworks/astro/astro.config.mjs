import node from "@astrojs/node";
import { inlay } from "inlay-config/vite";

const isDev = process.argv.includes("dev");
export default {
  output: "server",
  adapter: node({ mode: "standalone" }),
  vite: { plugins: [inlay({ schema: "./options.ts", offline: !isDev, local: isDev })] },
};
