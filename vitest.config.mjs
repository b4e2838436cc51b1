import { defaultExclude, defineConfig } from "vitest/config";

const NEED_OTHER_PROGRAMS = [
  "cli/{diff-*,environments,run,run-processes,scan,scan-staged,set-safety,tree-list}",
  "deployment/{compose,kubernetes,renderers}",
  "editor/{details,neovim}",
  "formats/sops*",
  "integrations/etcd/*",
  "integrations/vite/browser",
  "layers/leases",
  "{docs,moving,systems}",
];

/** These wait for watchers and servers, start many processes, or try thousands of inputs or very large ones. */
const TAKE_LONG = [
  "cli/{check-profiles,first-files,set,set-property}",
  "deployment/property",
  "editor/protocol",
  "formats/{module-graphs,modules-like-node,property}",
  "integrations/vite/*",
  "libraries/{json-schema,own-parse}",
  "load/{growth,limits,scanners}",
  "load/watch/{disk,faults,property,resources}",
  "released/{released,untidy}",
  "report/{planted,secrets}",
  "resolve/{property,shortcuts}",
];

const NOT_QUICK = [...NEED_OTHER_PROGRAMS, ...TAKE_LONG].map((name) => `test/${name}.test.mjs`);

export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.mjs"],
    exclude: [...defaultExclude, ...(mode === "quick" ? NOT_QUICK : [])],
    // Many of the slow tests wait for a server or a watcher, so there is work for more of them than there are cores.
    maxWorkers: mode === "quick" ? "100%" : "150%",
    // The package keeps no state between loads, so each worker imports it and the schema libraries only once.
    isolate: false,
    // RUNS makes the property tests as long as one likes.
    testTimeout: process.env.RUNS ? 0 : 90_000,
    // The tests run the built package as Node loads it.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
}));
