import { type ConfigError, watchConfig } from "inlay-config";
import { connection } from "next/server";
import options from "./options";

// Next.js bundles this module several times, so the one watcher is kept on globalThis.
const shared = globalThis as { shop?: Awaited<ReturnType<typeof watch>>; shopError?: Error };

const watch = () =>
  watchConfig({
    ...options,
    local: process.env.NODE_ENV === "development",
    persistent: false,
    onError(error) {
      console.error(error.message);
      shared.shopError = error;
    },
    onRecover: () => delete shared.shopError,
  });

export async function start() {
  // An error in register() would leave the server listening.
  shared.shop ??= await watch().catch((error) => {
    console.error(error.message);
    process.exit(1);
  });
}

export async function settings() {
  // No page that calls this is rendered in the build, so the build needs no secret.
  await connection();
  if (shared.shopError && process.env.NODE_ENV === "development")
    throw new Error((shared.shopError as ConfigError).exposed?.().message);
  if (!shared.shop) throw new Error("instrumentation.ts has not loaded the config");
  return shared.shop;
}
