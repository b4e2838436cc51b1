import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.mjs"],
    // RUNS makes the property tests as long as one likes.
    testTimeout: process.env.RUNS ? 0 : 60_000,
    // The tests run the built package as Node loads it.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
