// Each shortcut is one file. The package is built once more with those files switched off, and must give the same.
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { loadConfigSync } from "inlay-config";
import { dump } from "js-yaml";
import * as v from "valibot";
import { expect, test } from "vitest";
import { dataFor, planOf, userCode } from "../support/plans.mjs";
import { project, ROOT } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { valibotLibrary } from "../support/valibot-plans.mjs";
import { zodLibrary } from "../support/zod-plans.mjs";

const SWITCHED_OFF = {
  "resolve/input/ready.ts": "export const readyInput = () => undefined",
  "resolve/input/plausible.ts": "export const plausibleOptions = () => undefined",
  "report/secrecy/public.ts": "export const isPlainlyPublic = () => false",
  "formats/json/native.ts": "export const parseNatively = () => undefined",
  "formats/modules/lone-default.ts": "export const loneDefault = () => undefined",
};

async function withoutShortcuts(app) {
  const replaced = [];
  const setup = ({ onLoad }) => {
    for (const [file, contents] of Object.entries(SWITCHED_OFF))
      onLoad({ filter: new RegExp(`${file.replaceAll("/", ".")}$`) }, () => replaced.push(file) && { contents });
  };
  const options = { bundle: true, platform: "node", packages: "external", plugins: [{ name: "off", setup }] };
  const { outputFiles } = await build({ ...options, entryPoints: [join(ROOT, "src/index.ts")], write: false });
  expect(replaced.sort()).toEqual(Object.keys(SWITCHED_OFF).sort());
  app.installed("js-yaml", "deepmerge", "csv-parse", "acorn").write({ "general.cjs": outputFiles[0].text });
  return createRequire(import.meta.url)(app.path("general.cjs")).loadConfigSync;
}

const ODD = [
  "80",
  "1.5",
  "yes",
  "",
  5,
  true,
  null,
  [],
  {},
  "${SET}",
  "${?UNSET}",
  "${self:b}",
  "pg://u:hunter22@h",
  "hunter22",
];
const ODD_KEYS = ["A", "other", "constructor", "password", "name", "value"];
ODD.push(
  `encrypted:${"A".repeat(20)}`,
  ` encrypted:${"A".repeat(20)}`,
  { name: "DB_PASSWORD", value: "hunter22" },
  '{"token":"hunter22"}',
);

/** Data that is right for the most part. */
function spoiled(value, random) {
  if (random.chance(0.1)) return random.pick(ODD);
  if (Array.isArray(value)) return value.map((item) => spoiled(item, random));
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).filter(() => random.chance(0.95));
  if (random.chance(0.15)) entries.push([random.pick(ODD_KEYS), random.pick(ODD)]);
  return Object.fromEntries(entries.map(([key, child]) => [key, spoiled(child, random)]));
}

const flat = (table) => Object.entries(Object(table)).filter(([, value]) => typeof value !== "object");
const WRITERS = {
  json: JSON.stringify,
  yaml: dump,
  ini: (data) =>
    Object.entries(Object(data))
      .map(
        ([name, table]) =>
          `[${name}]\n${flat(table)
            .map((pair) => pair.join(" = "))
            .join("\n")}`,
      )
      .join("\n"),
};

function outcome(load, options) {
  try {
    const { config, warnings, redacted, explain } = load(options);
    return { config, warnings, redacted: redacted(), explained: [explain("a"), explain("b.a")] };
  } catch (error) {
    return error.message;
  }
}

test("a load gives the same config, issues and secrets without the shortcuts", async () => {
  const app = project();
  const general = await withoutShortcuts(app);
  let loaded = 0;
  for (let seed = 1; seed <= runs(1500); seed++) {
    const random = randomFrom(seed);
    const plan = { kind: "object", entries: { a: planOf(random, 2), b: planOf(random, 1) } };
    const schema = random.pick([valibotLibrary, zodLibrary, undefined])?.schemaOf(plan, userCode(), {});
    const format = random.pick(Object.keys(WRITERS));
    const text = WRITERS[format](spoiled(dataFor(plan, random), random));
    app.write({ [`c.${format}`]: text });
    const options = app.options({ file: `c.${format}`, schema, env: { SET: "1" } });
    const quick = outcome(loadConfigSync, options);
    expect(quick, `seed ${seed}: ${JSON.stringify(plan)}\n${text}`).toEqual(outcome(general, options));
    loaded += Number(typeof quick !== "string");
  }
  expect(loaded).toBeGreaterThan(runs(1500) / 3);
});

test("a variant whose tag fits two branches gets the same issue without the shortcuts", async () => {
  const app = project();
  app.write({ "app.config.yaml": "type: '1'\na: true\nname: x\n" });
  const schema = v.variant("type", [
    v.looseObject({ type: v.literal(1), b: v.boolean() }),
    v.strictObject({ type: v.literal("1"), a: v.boolean() }),
  ]);
  const quick = outcome(loadConfigSync, app.options({ schema }));
  expect(quick).toMatch(/^1 problem/);
  expect(quick).toBe(outcome(await withoutShortcuts(app), app.options({ schema })));
});

const BEFORE = [
  "",
  "const a = 1;",
  "const a = 1\n",
  "const a = `\n",
  "/*\n",
  "// ",
  "const a = '\\\n",
  "function a() { return this }\n",
  "let a = 1\na\n",
];
const VALUES = [
  "{ a: 1 }",
  "[typeof a]",
  "[a]",
  "a",
  "(1)",
  "[this]",
  "function () { return 1 }",
  "async () => 1",
  "010",
  "{ b: b }",
  "await (1)",
];
const AFTER = ["", ";", "\n`", "\n*/", "'", "\nvar b = 2", "\nconst a = 2", "\nexport const c = 1"];

test("a module gives the same value or issue without its shortcut", async () => {
  const app = project();
  const general = await withoutShortcuts(app);
  let loaded = 0;
  for (const text of BEFORE.flatMap((start) =>
    VALUES.flatMap((value) => AFTER.map((end) => `${start}export default ${value}${end}`)),
  )) {
    app.write({ "app.config.mjs": text });
    const quick = outcome(loadConfigSync, app.options());
    expect(JSON.stringify(quick), text).toBe(JSON.stringify(outcome(general, app.options())));
    loaded += Number(typeof quick !== "string");
  }
  expect(loaded).toBeGreaterThan(100);
});
