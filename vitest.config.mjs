import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.mjs"],
    // Many tests wait for a server or a watcher, so there is work for more of them than there are cores.
    maxWorkers: "150%",
    // The package keeps no state between loads, so each worker imports it and the schema libraries only once.
    isolate: false,
    // RUNS makes the property tests as long as one likes.
    testTimeout: process.env.RUNS ? 0 : 90_000,
    // The tests run the built package as Node loads it.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
