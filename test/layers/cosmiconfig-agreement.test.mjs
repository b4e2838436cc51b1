import { cosmiconfigSync } from "cosmiconfig";
import { dump } from "js-yaml";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const PLACES = [
  ".apprc",
  ".apprc.json",
  ".apprc.yaml",
  ".apprc.yml",
  ".apprc.cjs",
  ".config/apprc",
  ".config/apprc.json",
  ".config/apprc.yaml",
  "app.config.js",
  "app.config.cjs",
];

function treeOf(random, root) {
  const { pick, chance, times } = random;
  const files = {};
  let count = 0;
  const textOf = (name, value) => {
    if (/js$/.test(name)) return `module.exports = ${JSON.stringify(value)}`;
    if (name.endsWith(".json")) return JSON.stringify(value);
    return pick([
      dump(value),
      dump(value, { flowLevel: 0 }),
      JSON.stringify(value),
      JSON.stringify(value).replace(/,"(\w+)":/g, ", $1: "),
    ]);
  };
  const manifest = (name, folder) =>
    textOf(name, { name: "x", ...pick([{}, { app: null }, { app: config(folder, 1) }]) });
  function config(folder, depth) {
    const value = { id: ++count, list: [count], deep: { [pick(["a", "b"])]: count, list: [count] } };
    const imports = times(0, depth, () => {
      const name = pick([`i${++count}.json`, `i${++count}.yaml`, `i${++count}`, `m${++count}/package.json`]);
      const inner = name.includes("/") ? `${folder}/${name.split("/")[0]}` : folder;
      files[`${folder}/${name}`] = name.includes("/")
        ? textOf(name, { name: "x", app: config(inner, 0) })
        : textOf(name, config(inner, depth - 1));
      return name;
    });
    return imports.length > 0
      ? { $import: imports.length === 1 && chance(0.5) ? imports[0] : imports, ...value }
      : value;
  }
  for (const folder of [root, `${root}/a`, `${root}/a/b`]) {
    files[`${folder}/.keep`] = "";
    if (chance(0.4)) files[`${folder}/package.json`] = manifest("package.json", folder);
    for (const name of times(0, 2, () => pick(PLACES)).filter(() => chance(0.6)))
      files[`${folder}/${name}`] = textOf(name, config(name.includes("/") ? `${folder}/.config` : folder, 2));
  }
  return files;
}

test("the search and $import give what cosmiconfig gives, on random trees", async () => {
  const app = project();
  let found = 0;
  for (let seed = 0; seed < runs(150); seed++) {
    const random = randomFrom(seed);
    const files = treeOf(random, `t${seed}`);
    app.write(files);
    const cwd = app.path(`t${seed}/a/b`);
    const strategy = random.pick(["none", "project", "global"]);
    const stopDir = strategy === "global" ? app.path(random.pick([`t${seed}`, `t${seed}/a`])) : undefined;
    const theirs = cosmiconfigSync("app", { searchStrategy: strategy, ...(stopDir && { stopDir }) }).search(cwd);
    const { config } = await app.load({ cwd, search: { strategy, stopDir } });
    expect(config, `${strategy} ${JSON.stringify(files)}`).toEqual(theirs?.config ?? {});
    found += Number(theirs !== null);
  }
  expect(found).toBeGreaterThan(75);
});

test.each([{ name: "x" }, { app: null }])(
  "the manifest %j holds no config, also when it is named",
  async (manifest) => {
    const app = project({ "package.json": manifest, ".apprc": "$import: package.json\na: 1" });
    expect([await app.config({ file: "package.json" }), await app.config()]).toEqual([{}, { a: 1 }]);
  },
);
