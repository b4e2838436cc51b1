import { loadConfigSync, watchConfig } from "inlay-config";
import options from "../../options";

// Nuxt's built server does not set NODE_ENV.
const own = { ...options, profile: process.env.NODE_ENV || "production", local: import.meta.dev };
const loaded = import.meta.dev ? watchConfig({ ...own, persistent: false, onError() {} }) : loadConfigSync(own);

export const settings = async () => await loaded;
