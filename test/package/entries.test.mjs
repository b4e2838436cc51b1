import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

test.each([
  ["inlay-config", "ConfigError defineOptions loadConfig loadConfigSync watchConfig"],
  [
    "inlay-config/schema",
    "after alias before byteSize deprecated directoryPath duration envName exposed filePath fromFile mergeBy movedFrom notSecret plain restartRequired secret timestamp wrap",
  ],
  ["inlay-config/json-schema", "configJsonSchema"],
])("%s exports the same things, and no others, to import and require", async (entry, names) => {
  const required = createRequire(import.meta.url)(entry);
  expect(Object.keys(required).sort().join(" ")).toBe(names);
  expect({ ...(await import(entry)) }).toEqual({ ...required });
});

test.each([
  ["c.json", []],
  ["c.yaml", ["js-yaml"]],
])(
  "loading %s by `file` loads only %j: no other parser, cosmiconfig, chokidar, jiti or converter",
  (file, packages) => {
    // The inspector sees every script that is compiled, whether it is CommonJS or not.
    const program = `
    import { Session } from "node:inspector";
    import { loadConfig } from "inlay-config";
    import "inlay-config/schema";
    await loadConfig({ name: "app", file: "${file}" });
    const scripts = [];
    const session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => scripts.push(params.url));
    session.post("Debugger.enable");
    console.log(JSON.stringify(scripts));`;
    const app = project({ [file]: '{"a": {"$file": "a.json"}}', "a.json": "1", "main.mjs": program }).installed();
    const scripts = JSON.parse(app.node(["main.mjs"]).stdout).join("\n");
    expect([...scripts.matchAll(/node_modules\/([^/]+)/g)].map(([, name]) => name)).toEqual(packages);

    const chunks = [...scripts.matchAll(/dist\/([\w-]+)\.js/g)].map(([, name]) => name);
    expect(chunks.filter((name) => name !== "formats-yaml-full" || packages.length === 0).sort()).toEqual([
      "core",
      "schema",
    ]);
  },
);
