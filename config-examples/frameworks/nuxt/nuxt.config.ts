import { inlay } from "inlay-config/vite";

const offline = process.env.NODE_ENV === "production";
export default defineNuxtConfig({
  compatibilityDate: "2026-01-01",
  // Vite's root is the folder `app`. In dev, the plugin shows a bad edit and keeps the config's files from the browser.
  vite: { plugins: [inlay({ schema: "../options.ts", cwd: import.meta.dirname, offline, local: !offline })] },
});
