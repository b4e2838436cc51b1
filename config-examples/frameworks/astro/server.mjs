import { loadConfigSync } from "inlay-config";
import options from "./options.ts";

// Astro loads a page's code on the first request, so the config is checked here, before the server listens.
loadConfigSync({ ...options, profile: process.env.NODE_ENV || "production", local: false });
await import("./dist/server/entry.mjs");
