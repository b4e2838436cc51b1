import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.mjs"],
    testTimeout: 60_000,
    // The tests run the built package as Node loads it.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
