import adapter from "@sveltejs/adapter-node";
import { sveltekit } from "@sveltejs/kit/vite";
import { inlay } from "inlay-config/vite";
import { defineConfig } from "vite";

export default defineConfig(({ command }) => ({
  plugins: [
    inlay({ schema: "./options.ts", offline: command === "build", local: command !== "build" }),
    sveltekit({ adapter: adapter() }),
  ],
}));
