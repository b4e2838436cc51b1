import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { WITH_HELPERS } from "../support/libraries.mjs";
import { project, single } from "../support/project.mjs";

describe.each(Object.entries(WITH_HELPERS))(
  "mergeBy in %s",
  (_, { object, list, string, number, withDefault, helpers }) => {
    const servers = list(object({ name: string, port: number }));
    const schema = object({ servers: helpers.mergeBy(servers, "name") });
    const lower = "servers: [{ name: a, port: 1 }, { name: b, port: 2 }]";
    const over = (text) => project({ "app.config.yaml": lower, "app.config.local.yaml": `servers: ${text}` });
    const portsOf = ({ servers: all }) => all.map(({ name, port }) => name + port).join();

    test("it needs a key", () => {
      expect(() => helpers.mergeBy(servers)).toThrow("needs the key to merge by");
    });

    test.each([
      ["[{ name: c, port: 3 }, { name: b, port: 9 }, { name: a }]", "a1,b9,c3"],
      ["[]", "a1,b2"],
      ["{ $replace: [{ name: c, port: 3 }] }", "c3"],
    ])("the overlay %s gives the ports %s", async (text, expected) => {
      expect(portsOf(await over(text).config({ schema }))).toBe(expected);
      expect(
        portsOf(await over(text).config({ schema: object({ servers }), marks: { servers: { mergeBy: "name" } } })),
      ).toBe(expected);
      expect(portsOf(await over(text).config({ marks: { servers: { mergeBy: "name" } } })), "no schema").toBe(expected);
    });

    test("a default and a variable are layers too, and each value keeps its origin", async () => {
      const app = project({ "app.config.yaml": lower });
      const withZ = object({ servers: withDefault(helpers.mergeBy(servers, "name"), [{ name: "z", port: 0 }]) });
      const { config, explain } = await app.load({ schema: withZ, env: { APP_SERVERS: '[{"name":"b","port":7}]' } });
      expect([
        portsOf(config),
        ...["servers.1.port", "servers.2.port"].map((path) => app.at(explain(path).origin)),
      ]).toEqual(["z0,a1,b7", "app.config.yaml:1:28", "APP_SERVERS"]);
    });

    test.each([
      ["[{ port: 3 }]", 'has no "name"'],
      ["[{ name: a }, { name: a }]", 'the same "name"'],
    ])("%s is an issue", async (text, message) => {
      expect((await over(text).error({ schema })).issues[0]).toMatchObject({
        message: expect.stringContaining(message),
        origin: { file: expect.stringContaining("local") },
      });
      expect((await single("yaml", `servers: ${text}`, { schema }).error()).message).toContain(message);
    });
  },
);

test("strictTypes converts no typed value, and still reads text that has no type", async () => {
  const schema = v.partial(
    v.object({ port: v.number(), name: v.string(), hosts: v.array(v.string()), on: v.boolean(), day: v.date() }),
  );
  const { issues } = await single("yaml", 'port: "80"\nname: 1.10\nhosts: a,b\non: "true"', {
    schema,
    strictTypes: true,
  }).error();
  expect(issues.map(({ path }) => path[0])).toEqual(["port", "name", "hosts", "on"]);
  const app = project({
    "app.config.yaml": "$file: a.ini\non: yes\nday: 2030-01-02\nname: ${N}",
    "a.ini": "port = 80",
  });
  expect(await app.config({ schema, strictTypes: true, env: { APP_HOSTS: "a,b", N: "1" } })).toEqual({
    port: 80,
    name: "1",
    hosts: ["a", "b"],
    on: true,
    day: new Date("2030-01-02"),
  });
});

test.each([
  [v.object({ a: v.pipe(v.string(), v.minLength(3)), b: v.number() }), ["min_length", "number"]],
  [z.object({ a: z.string().min(3), b: z.number() }), ["too_small", "invalid_type"]],
])("an issue has its library's rule", async (schema, rules) => {
  expect((await single("yaml", "a: x\nb: x", { schema }).error()).issues.map(({ rule }) => rule)).toEqual(rules);
});

describe("placeholders", () => {
  const resolvers = {
    vault: async (name) => ({ pw: "p@ss/hunter2" })[name],
    url: encodeURIComponent,
    fails: () => Promise.reject(new Error("down")),
  };
  const loading = (text, more) => single("yaml", text, { resolvers, ...more });

  test("an optional one with no answer sets nothing", async () => {
    const text = "a: x-${?vault:none}\nb: ${?self:no.key}\nl: ['${?vault:none}', z]\nc: ${?self:l.0}";
    expect(await loading(text, { defaults: { a: 1 } }).config()).toMatchObject({ a: 1, l: ["z"], c: "z" });
    expect(await loading("a: ${?fails:x}").issue()).toMatchObject({ code: "source" });
  });

  test("one may stand inside another, and secrecy follows", async () => {
    const { config, redacted } = await loading(
      "db: pg://u:${url:${vault:pw}}@h\nzone: eu\nurls: { eu: e }\nurl: ${self:urls.${self:zone}}",
    ).load();
    expect([config.db, config.url, redacted().db, redacted().url]).toEqual([
      "pg://u:p%40ss%2Fhunter2@h",
      "e",
      "[redacted]",
      "e",
    ]);
    for (const text of [
      "${fails:${vault:pw}}",
      "${self:${vault:pw}}",
      "${fails:${self:password}}",
      "${fails:${DB_SECRET}}",
      "${self:x.${DB_SECRET}}",
      "${echo:${vault:pw}}",
    ]) {
      const echo = (reference) => Promise.reject(new Error(`no ${reference}`));
      const { message } = await loading(`password: hunter2\na: ${text}`, {
        env: { DB_SECRET: "hunter2" },
        resolvers: { ...resolvers, echo },
      }).error();
      expect(message, text).not.toContain("hunter2");
    }
  });

  test("a path starts at the root", async () => {
    expect((await loading("a: ${self:.b}").issue()).message).toContain("starts at the root");
  });
});

test("all that a secret include holds is secret, also in its errors and its own includes", async () => {
  const app = project({
    "app.config.yaml": "k: { $file: { path: k.json, secret: true } }\nopen: 1",
    "k.json": { id: "hunter2", more: { $file: "m.yaml" } },
    "m.yaml": "n: hunter3",
  });
  expect(JSON.stringify((await app.load()).redacted())).toMatch(/^(?!.*hunter).*"open":1/);
  expect(
    (await app.error({ schema: v.object({ k: v.object({ id: v.number(), more: v.object({ n: v.number() }) }) }) }))
      .message,
  ).not.toContain("hunter");
});

test("a file may be optional", async () => {
  const app = project({ "a.yaml": "a: 1" });
  const file = ["a.yaml", { path: "local.yaml", optional: true }];
  expect(await app.config({ file })).toEqual({ a: 1 });
  app.write({ "local.yaml": "a: [" });
  expect(await app.issue({ file })).toMatchObject({ code: "syntax" });
  await expect(app.load({ file: [{ path: "a.yaml", optinal: true }] })).rejects.toThrow(TypeError);
});

test(".env files may be required, and taken from every folder up to the workspace's root", async () => {
  const app = project({
    "pnpm-workspace.yaml": "",
    ".env": "APP_A=far\nAPP_B=far",
    ".env.local": "APP_B=far",
    "app/.env": "APP_B=near",
  });
  const options = { cwd: app.path("app"), schema: v.object({ a: v.string(), b: v.string() }) };
  expect(await app.config({ ...options, dotenv: { searchUp: "all", required: true } })).toEqual({
    a: "far",
    b: "near",
  });
  expect(await app.issue({ ...options, dotenv: { files: [".env", "ci.env"], required: true } })).toMatchObject({
    code: "not-found",
    at: "app/ci.env",
  });
});

test("a secret's variable that is not set is named", async () => {
  expect((await single("yaml", "password: ${DB_PASSWORD}").issue()).message).toContain(
    "the variable DB_PASSWORD is not set",
  );
});
