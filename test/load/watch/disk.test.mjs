import { renameSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

const ROUNDS = [1, 2, 3];
const INCLUDING = { "app.config.yaml": "$file: conf/n.yaml", "conf/n.yaml": "n: 0" };
const schema = v.object({ n: v.optional(v.number(), -1) });

function swapLink(app, name, target) {
  app.link(`${name}_tmp`, target);
  renameSync(app.path(`${name}_tmp`), app.path(name));
}

/** Each sets `n`. */
const EDITS = {
  "a write in place": { edit: (app, n) => app.write({ "conf/n.yaml": `n: ${n}` }) },
  "a rename over the file": {
    edit(app, n) {
      app.write({ "conf/tmp": `n: ${n}` });
      renameSync(app.path("conf/tmp"), app.path("conf/n.yaml"));
    },
  },
  "delete and recreate": {
    async edit(app, n) {
      app.remove("conf/n.yaml");
      await delay(30);
      app.write({ "conf/n.yaml": `n: ${n}` });
    },
  },
  "a folder removed and made again": {
    edit(app, n) {
      app.remove("conf");
      app.write({ "conf/n.yaml": `n: ${n}` });
    },
  },
  "a burst of writes": {
    edit(app, n) {
      for (let step = 20; step >= 0; step--) app.write({ "conf/n.yaml": `n: ${n + step * 100}` });
    },
  },
  "a truncate, then the write 40 ms later": {
    async edit(app, n) {
      app.write({ "conf/n.yaml": "" });
      await delay(40);
      app.write({ "conf/n.yaml": `n: ${n}` });
    },
  },
  "a Kubernetes ConfigMap update": {
    files: { "app.config.yaml": "$file: map/n.yaml", "map/..0/n.yaml": "n: 0" },
    links: { "map/..data": "..0", "map/n.yaml": "..data/n.yaml" },
    edit(app, n) {
      app.write({ [`map/..${n}/n.yaml`]: `n: ${n}` });
      swapLink(app, "map/..data", `..${n}`);
      app.remove(`map/..${n - 1}`);
    },
  },
  "a link swap where the old target stays": {
    files: { "app.config.yaml": "$file: current/conf/n.yaml", "releases/0/conf/n.yaml": "n: 0" },
    links: { current: "releases/0" },
    edit(app, n) {
      app.write({ [`releases/${n}/conf/n.yaml`]: `n: ${n}` });
      swapLink(app, "current", `releases/${n}`);
    },
  },
  "a missing include that appears in a folder made later": {
    files: { "app.config.json": { $file: ROUNDS.map((n) => ({ path: `later${n}/deep/n.yaml`, optional: true })) } },
    edit: (app, n) => app.write({ [`later${n}/deep/n.yaml`]: `n: ${n}` }),
  },
  "a new glob match": {
    files: { "app.config.yaml": "$file: { glob: 'conf/**/*.yaml', as: merge }", "conf/0.yaml": "n: 0" },
    edit: (app, n) => app.write({ [n === 1 ? "conf/1.yaml" : `conf/sub/${n}.yaml`]: `n: ${n}` }),
  },
  "a new overlay": {
    options: { profile: "p" },
    edit: (app, n) => app.write({ [`app.config.${["p", "local", "p.local"][n - 1]}.toml`]: `n = ${n}` }),
  },
  "a first config file, then ones that come before it": {
    files: {},
    edit: (app, n) => app.write({ [["app.config.yaml", ".config/apprc.yaml", ".apprc"][n - 1]]: `n: ${n}` }),
  },
  "an edit to .env": { options: { dotenv: true }, edit: (app, n) => app.write({ ".env": `APP_N=${n}` }) },
  "an edit to a _FILE secret": {
    files: { n: "0" },
    options: { env: { APP_N_FILE: "n" } },
    edit: (app, n) => app.write({ n: `${n}` }),
  },
  "a file in secretsDir": { options: { secretsDir: "s" }, edit: (app, n) => app.write({ "s/N": `${n}` }) },
  "an edit to a fromFile target": {
    files: { "app.config.yaml": "n: n.json", "n.json": "0" },
    options: { schema: v.object({ n: fromFile(v.number()) }) },
    edit: (app, n) => app.write({ "n.json": `${n}` }),
  },
};

describe.each([{ polling: false }, { polling: 20 }])("with polling $polling, it follows", (mode) => {
  test.each(Object.entries(EDITS))("%s", async (_name, { files = INCLUDING, links = {}, options, edit }) => {
    const app = project(files);
    for (const [name, target] of Object.entries(links)) app.link(name, target);
    const { becomes, published, errors } = await watching(app, { schema, ...mode, ...options });
    for (const n of ROUNDS) {
      await edit(app, n);
      await becomes({ n });
      // Lets the watcher's own check after a reload pass, so that the next round depends on an event.
      await delay(40);
    }
    expect([published(), errors]).toEqual([ROUNDS.map((n) => ({ n })), []]);
  });

  test.each([
    ["syntax", "n: [1"],
    ["invalid", "n: x"],
    ["cycle", "$file: ../app.config.yaml"],
    ["not-found", "$file: gone.yaml"],
  ])("good, bad (%s), good", async (code, bad) => {
    const app = project(INCLUDING);
    const { watcher, becomes, fails } = await watching(app, { schema, ...mode });
    for (const n of ROUNDS) {
      app.write({ "conf/n.yaml": bad });
      await fails(code);
      expect(watcher.config).toEqual({ n: n - 1 });
      app.write({ "conf/n.yaml": `n: ${n}` });
      await becomes({ n });
    }
  });
});

test.each([
  ["js", (n) => `module.exports = { n: ${n} + require("./lib/x.js") }`, "js", "module.exports ="],
  ["cjs", (n) => `module.exports = { n: ${n} + require("./lib/x.cjs") }`, "cjs", "module.exports ="],
  ["mjs", (n) => `import x from "./lib/x.cjs"; export default { n: ${n} + x }`, "cjs", "module.exports ="],
  ["mjs", (n) => `import x from "./lib/x.mjs"; export default { n: ${n} + x }`, "mjs", "export default"],
  ["ts", (n) => `import x from "./lib/x"; export default { n: ${n} + (x as number) }`, "ts", "export default"],
])("it follows a %s config, and a module that it imports (%#)", async (extension, config, libExtension, lead) => {
  const app = project({ [`app.config.${extension}`]: config(0), [`lib/x.${libExtension}`]: `${lead} 0` });
  const { becomes } = await watching(app);
  for (const n of ROUNDS) {
    app.write({ [`app.config.${extension}`]: config(n) });
    await becomes({ n: n + (n - 1) * 10 });
    app.write({ [`lib/x.${libExtension}`]: `${lead} ${n * 10}` });
    await becomes({ n: n * 11 });
  }
});

test("it follows an include that is added, and lets go of one that is removed", async () => {
  const app = project({ "app.config.yaml": "n: 0" });
  let loads = 0;
  const counter = { name: "counter", load: () => ({ loads: ++loads }) };
  const { watcher, becomes } = await watching(app, { schema, sources: [counter] });
  for (const n of ROUNDS) {
    app.write({ [`${n}/n.yaml`]: `n: ${n}`, "app.config.yaml": `$file: ${n}/n.yaml` });
    await becomes({ n });
    app.write({ [`${n}/n.yaml`]: `n: ${n * 10}` });
    await becomes({ n: n * 10 });
    app.write({ "app.config.yaml": "n: 0" });
    await becomes({ n: 0 });
    expect(watcher.files).not.toContain(app.path(`${n}/n.yaml`));

    const before = loads;
    app.write({ [`${n}/n.yaml`]: "n: 99", "unrelated.yaml": `n: ${n}`, "node_modules/x/app.config.yaml": `n: ${n}` });
    await delay(100);
    expect(loads).toBe(before);
  }
});

test("after a failed reload it watches what that reload looked for", async () => {
  const app = project(INCLUDING);
  const { becomes, fails } = await watching(app, { schema });
  app.write({ "app.config.yaml": "$file: new/n.yaml" });
  await fails("not-found");
  app.write({ "new/n.yaml": "n: 1" });
  await becomes({ n: 1 });
});

test("a file that stays empty, or stays away, counts after the grace", async () => {
  const app = project(INCLUDING);
  const { becomes, fails } = await watching(app, { schema });
  app.write({ "conf/n.yaml": "" });
  await becomes({ n: -1 });
  app.remove("conf");
  await fails("not-found");
});

test("a comment-only edit calls no listener, but moves the origins", async () => {
  const app = project(INCLUDING);
  const { watcher, events } = await watching(app, { schema });
  const { config } = watcher;
  for (const n of ROUNDS) {
    app.write({ "conf/n.yaml": `${"# note\n".repeat(n)}n: 0` });
    await eventually(() => expect(watcher.explain("n").origin.line).toBe(n + 1));
  }
  expect(events).toEqual([]);
  expect(watcher.config).toBe(config);
});

test("a write during the first load, or during a reload, is not lost", async () => {
  const app = project(INCLUDING);
  const writeNext = async ({ n }) => {
    if (n < 4) app.write({ "conf/n.yaml": `n: ${n + 1}` });
    await delay(5);
    return true;
  };
  await (await watching(app, { schema: v.pipeAsync(schema, v.checkAsync(writeNext)) })).becomes({ n: 4 });
});
