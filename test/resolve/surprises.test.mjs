// What used to be misread in silence, or refused without a reason.
import { after, alias, mergeBy } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { project, single } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const warned = (app, { warnings }) => warnings.map(({ origin, message }) => `${app.at(origin)} ${message}`);

test.each([
  ["db:\n  # host: other\n", [expect.stringMatching(/^app.config.local.yaml:1:1 "db" has nothing below it/)]],
  ["db: null\n", []],
  ["db: ~\n", []],
])("the overlay %j wipes the section, with these warnings: %j", async (overlay, warnings) => {
  const app = project({ "app.config.yaml": "db: { tls: true }", "app.config.local.yaml": overlay });
  const result = await app.load({ schema: v.object({ db: v.object({ tls: v.optional(v.boolean(), false) }) }) });
  expect([result.config, warned(app, result)]).toEqual([{ db: { tls: false } }, warnings]);
});

test("mergeBy compares ids as written, and an element may read another of its list", async () => {
  const app = project({
    "app.config.yaml": "l:\n  - { name: 1.1, a: 1 }\n  - { name: '${self:l.0.name}-copy' }",
    "app.config.local.yaml": "l: [{ name: 1.10, a: 2 }, { name: 1.1, a: 3 }]",
  });
  const schema = v.object({ l: mergeBy(v.array(v.object({ name: v.string(), a: v.optional(v.number()) })), "name") });
  expect((await app.config({ schema })).l).toEqual([
    { name: "1.1", a: 3 },
    { name: "1.1-copy" },
    { name: "1.10", a: 2 },
  ]);
});

test("an alias as the one child of an XML element is that key", async () => {
  const schema = v.object({
    hosts: v.array(v.object({ net: alias(v.optional(v.object({ ip: v.string() })), "old") })),
  });
  expect(await single("xml", "<c><hosts><old><ip>1</ip></old></hosts></c>", { schema }).config()).toEqual({
    hosts: [{ net: { ip: "1" } }],
  });
});

test.each([
  ["[2, undefined, 100]", [2, 100], 1],
  ["[2, 100, undefined]", [2, 100], 0],
])(
  "undefined in the list %s of a module is left out, with a warning if later elements move",
  async (list, steps, count) => {
    const { config, warnings } = await single("mjs", `export default { steps: ${list} }`).load();
    expect([config, warnings.map(({ path, message }) => [path, /later elements move up/.test(message)])]).toEqual([
      { steps },
      Array(count).fill([["steps"], true]),
    ]);
  },
);

test.each([
  ["mode: 0644", {}, 644, /0o644/],
  ["", { APP_MODE: "0755" }, 755, /0o755/],
  ["", { APP_MODE: "0o644" }, 420],
  ["mode: 0o644", {}, 420],
  ["mode: 007", {}, 7],
  ["mode: 644 # not 0644", {}, 644],
])("a number written as %j, with the variables %j, is %j", async (text, env, mode, warning) => {
  const { config, warnings } = await project({ "app.config.yaml": text }).load({
    schema: v.object({ mode: v.number() }),
    env,
  });
  expect([config, warnings.map(({ message }) => message)]).toEqual([
    { mode },
    warning ? [expect.stringMatching(warning)] : [],
  ]);
});

test.each([
  [["--tags+=2"], [1, 2]],
  [
    ["--tags+=2,3", "--tags+=4"],
    [1, 2, 3, 4],
  ],
  [
    ["--tags+=3", "--tags=2"],
    [2, 3],
  ],
])("%j appends, with a schema or without", async (argv, tags) => {
  for (const schema of [v.object({ tags: v.array(v.number()) }), undefined])
    expect(await project({ "app.config.yaml": "tags: [1]" }).config({ schema, argv })).toEqual({ tags });
});

test.each([
  ["prodution", [expect.stringContaining('did you mean "production"')]],
  ["development", []],
  ["production", []],
])("NODE_ENV=%s beside a production overlay", async (NODE_ENV, warnings) => {
  const app = project({ "app.config.yaml": "a: 1", "app.config.production.yaml": "a: 2" });
  expect(warned(app, await app.load({ env: { NODE_ENV } }))).toEqual(warnings);
});

test("the longest extension wins, in the search, in overlays and in includes", async () => {
  const app = project({
    "app.config.enc.yaml": "main",
    "app.config.local.enc.yaml": "local",
    "b.enc.yaml": "b",
    "c.yaml": "c: 1",
  });
  const formats = { ".enc.yaml": { parse: (text) => ({ [text]: true }) } };
  expect(await app.config({ formats, overrides: { $file: ["b.enc.yaml", "c.yaml"] } })).toEqual({
    main: true,
    local: true,
    b: true,
    c: 1,
  });
});

test("a search place may be absolute", async () => {
  const other = project({ "elsewhere.yaml": "a: 1" });
  expect(await project().config({ search: { places: [other.path("elsewhere.yaml")] } })).toEqual({ a: 1 });
});

describe("a CSV whose first row is a header or a title", () => {
  const text = ",value\nhost,localhost\nport,8080";
  test.each([
    [{ value: v.string() }, [{ value: "localhost" }, { value: "8080" }]],
    [{ host: v.string(), localhost: v.number() }, [{ host: "port", localhost: 8080 }]],
  ])("is read as the schema has it", async (entries, rows) => {
    const { config, warnings } = await single("csv", text, {
      schema: v.array(v.object(entries)),
      unknownKeys: "ignore",
    }).load();
    expect([config, warnings]).toEqual([rows, []]);
  });

  test("gets a warning that names both readings where there is no schema", async () => {
    const { config, warnings } = await single("csv", text).load();
    expect([config, warnings[0].message]).toEqual([
      [{ host: "port", localhost: "8080" }],
      expect.stringMatching(/row 1 is taken for a title.*row 1 may be the header/),
    ]);
  });
});

test("offline, a copy of a section leaves out what is not known", async () => {
  const { config, unchecked } = await project({
    "app.config.yaml": "db: { host: h, user: '${WHO}' }\ncopy: ${self:db}",
  }).load({ offline: true });
  expect([config, unchecked]).toStrictEqual([
    { db: { host: "h" }, copy: { host: "h" } },
    [
      ["db", "user"],
      ["copy", "user"],
    ],
  ]);
});

test("offline, a list that adds to one which is not known is not known either", async () => {
  const app = project({ "app.config.yaml": "l: ${LIST}", "app.config.local.yaml": "l: { $append: [a] }" });
  expect((await app.load({ offline: true, schema: v.object({ l: v.array(v.string()) }) })).unchecked).toEqual([["l"]]);
});

test("files that each merge the next twice end at a limit, or load", async () => {
  const chain = (count) =>
    project(
      Object.fromEntries(
        Array.from({ length: count + 1 }, (_, n) => [
          `f${n}.yaml`,
          `k${n}: 1\n${n < count ? `<<: [!include f${n + 1}.yaml, !include f${n + 1}.yaml]` : ""}`,
        ]),
      ),
    );
  expect((await chain(40).issue({ file: "f0.yaml" })).code).toBe("limit");
  const { config, explain } = await chain(18).load({ file: "f0.yaml" });
  expect([Object.keys(config).length, explain("k18").origin.includedFrom.length]).toEqual([19, 18]);
});

test("an optional path that is empty sets nothing, and pick takes variables", async () => {
  const app = project({
    "app.config.yaml":
      'a: { $file: { path: "${DEBUG:+debug.yaml}", optional: true } }\nb: { $file: { path: all.yaml, pick: "zones.${ZONE}" } }',
    "all.yaml": "zones: { eu: 1, us: 2 }",
  });
  expect(await app.config({ env: { ZONE: "us" } })).toEqual({ b: 2 });
});

test.each([
  ["valibot", v.object({ ports: v.set(v.number()), names: v.map(v.number(), v.object({ on: v.boolean() })) })],
  ["Zod", z.object({ ports: z.set(z.number()), names: z.map(z.number(), z.object({ on: z.boolean() })) })],
])("a file and variables set %s's sets and maps", async (_, schema) => {
  const app = project({
    "app.config.yaml": "ports: [80, '81']\nnames: { 1: { on: yes } }",
    "app.config.local.yaml": "ports: { $append: [82] }",
  });
  const names = new Map([
    [1, { on: true }],
    [2, { on: false }],
  ]);
  expect(await app.config({ schema, env: { APP_NAMES__2__ON: "no" } })).toEqual({
    ports: new Set([80, 81, 82]),
    names,
  });
  expect((await app.config({ schema, overrides: { ports: new Set([1]), names } })).ports).toEqual(new Set([1]));
  expect((await app.issue({ schema, env: { APP_NAMES__1__ON: "maybe" } })).at).toBe("APP_NAMES__1__ON");
});

test.each([
  ["a: *elsewhere", /\$\{self:key\}.*pick/],
  ["db.host: x", /must be nested/],
  ["db: { $file: 'https://example.com/db.yaml' }", /an include is a file/],
])("the issue for %j says what to write instead", async (text, message) => {
  const schema = v.object({ db: v.optional(v.object({ host: v.string() })) });
  expect((await project({ "app.config.yaml": text }).issue({ schema, unknownKeys: "error" })).message).toMatch(message);
});

test("a validator and explain agree on the origin of a value that no layer sets", async () => {
  const app = project({ "app.config.yaml": "db: h:1" });
  const origins = [];
  const Parts = v.object({ host: after(v.string(), (host, { origin }) => origins.push(origin) && host) });
  const { explain } = await app.load({
    schema: v.object({
      db: v.pipe(
        v.string(),
        v.transform((text) => ({ host: text[0] })),
        Parts,
      ),
    }),
  });
  expect([app.at(origins[0]), explain("db.host").origin]).toEqual(["app.config.yaml:1:5", origins[0]]);
});

test("a watcher follows a tsconfig that is reached by extends", async () => {
  const paths = (file) => ({ compilerOptions: { paths: { "@n": [file] } } });
  const app = project({
    "app.config.ts": 'export { default } from "@n";',
    "a.ts": "export default { n: 1 }",
    "b.ts": "export default { n: 2 }",
    "tsconfig.json": { extends: "./base" },
    "base.json": JSON.stringify(paths("./a.ts")),
  });
  const { becomes, watcher } = await watching(app);
  expect(watcher.config).toEqual({ n: 1 });
  app.write({ "base.json": JSON.stringify(paths("./b.ts")) });
  await becomes({ n: 2 });
});
