import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { WITH_HELPERS } from "../support/libraries.mjs";
import { project } from "../support/project.mjs";

test.each([
  [{ env: { APP_X__L__1: "z" } }, ["a", "z", "c"]],
  [{ env: { APP_X_L_1: "z", APP_X__L__3: "d" } }, ["a", "z", "c", "d"]],
  [{ argv: ["--x.l.1=z"] }, ["a", "z", "c"]],
  [{ sources: [{ name: "kv", load: () => [{ path: ["x", "l", "1"], value: "z", key: "k" }] }] }, ["a", "z", "c"]],
])("an index sets one element of a list that the schema leaves open: %j", async (options, l) => {
  const app = project({ "app.config.yaml": "x: { l: [a, b, c] }" });
  expect(await app.config({ schema: v.object({ x: v.unknown() }), ...options })).toEqual({ x: { l } });
});

describe("an empty prefix", () => {
  const schema = v.looseObject({ mail: v.object({ options: v.looseObject({ port: v.optional(v.number()) }) }) });

  test("__ makes a key below a loose object, which keeps a mixed case", async () => {
    const env = {
      mail__options__ignoreTLS: "true",
      MAIL__OPTIONS__AUTH__userName: "u",
      mail__options__port: "25",
      mail__optoins__x: "1",
      PATH: "/bin",
      OTHER__X: "1",
    };
    const { config, warnings } = await project().load({ schema, envPrefix: "", env });
    expect(config).toEqual({ mail: { options: { ignoreTLS: "true", auth: { userName: "u" }, port: 25 } } });
    expect(warnings).toMatchObject([{ origin: { name: "mail__optoins__x" } }]);
  });

  test.each([["HTTP_PROXY"], ["http_proxy"], ["HTTP_PROXY", "http_proxy"]])(
    "the variable that is spelled as the key %s wins",
    async (...keys) => {
      const both = v.object(Object.fromEntries(keys.map((key) => [key, v.string()])));
      const config = await project().config({
        schema: both,
        envPrefix: "",
        env: { HTTP_PROXY: "HTTP_PROXY", http_proxy: "http_proxy" },
      });
      expect(config).toEqual(Object.fromEntries(keys.map((key) => [key, key])));
    },
  );

  test("the commands take it, and several profiles", () => {
    const app = project({ "c.yaml": "a: 0\nb: 0\nport: 1", "c.x.yaml": "a: 1", "c.y.yaml": "b: 2" });
    const { stdout } = app.inlay(["print", "c.yaml", "--env-prefix", "", "--profile", "x", "--profile=y"], {
      port: "2",
    });
    expect(JSON.parse(stdout)).toEqual({ a: 1, b: 2, port: 2 });
  });
});

describe.each(Object.entries(WITH_HELPERS))(
  "envName in a branch of %s",
  (_, { object, string, oneOf, tagged, union, optional, helpers }) => {
    const branches = [
      { type: oneOf(["disk"]), auth: optional(object({ user: string })) },
      {
        type: oneOf(["s3"]),
        region: helpers.envName(string, "AWS_REGION"),
        auth: object({ id: helpers.envName(string, "AWS_ID") }),
      },
    ];
    const env = { AWS_REGION: "eu", AWS_ID: "i" };

    test.each([
      ["a variant", tagged(branches)],
      ["a union", union(branches.map((one) => object(one)))],
    ])("counts only if that branch of %s is taken", async (_, storage) => {
      const load = (type) =>
        project().load({ schema: object({ storage }), env, defaults: { storage: { type } }, unknownKeys: "error" });
      expect((await load("disk")).config).toEqual({ storage: { type: "disk" } });
      expect((await load("s3")).config).toEqual({ storage: { type: "s3", region: "eu", auth: { id: "i" } } });
    });

    test("does not call up an optional variant", async () => {
      expect(await project().config({ schema: object({ storage: optional(tagged(branches)) }), env })).toEqual({});
    });
  },
);

describe("expand", () => {
  const schema = v.object({ a: v.optional(v.string()), b: v.optional(v.string()) });
  const options = { schema, dotenv: { expand: true }, resolvers: { vault: async (name) => `hunter-${name}` } };

  test.each([
    ["APP_A=pa\\$word", "pa$word"],
    ["APP_A=1\nAPP_A=${APP_A}2\nAPP_A=${APP_A}3", "123"],
    ["UNREAD=${UNSET}\nLOOP=${LOOP2}\nLOOP2=${LOOP}\nAPP_A=1", "1"],
  ])("fills in the lines %j as %j", async (lines, a) => {
    expect(await project({ ".env": lines }).config(options)).toEqual({ a });
  });

  test("a resolver is called for a line that is read, and its answer is secret", async () => {
    const asked = [];
    const app = project({ ".env": "APP_A=x-${vault:a}\nB=${vault:b}\nC=${vault:c}", "app.config.yaml": "b: ${B}!" });
    const vault = (name) => asked.push(name) && options.resolvers.vault(name);
    const { config, redacted } = await app.load({ ...options, resolvers: { vault } });
    expect([config, asked]).toEqual([{ a: "x-hunter-a", b: "hunter-b!" }, ["a", "b"]]);
    expect(redacted()).toEqual({ a: "[redacted]", b: "[redacted]" });
  });

  test("an unset variable in a line that is read is an issue at that line", async () => {
    const app = project({ ".env": "\nB=${UNSET}", "app.config.yaml": "b: ${B}" });
    expect(await app.issue(options)).toMatchObject({ code: "variable", at: ".env:2:3" });
    app.write({ "app.config.cjs": "module.exports = ({ env }) => ({ b: env.B })" });
    expect((await app.issue(options)).message).toContain("UNSET is not set");
  });
});

test.each([
  ["--no-cache", false],
  ["--cache", true],
  ["--cache=off", false],
])("z.stringbool() takes %s", async (flag, cache) => {
  expect(await project().config({ schema: z.object({ cache: z.stringbool().optional() }), argv: [flag] })).toEqual({
    cache,
  });
});

test("an unknown key inside an option is a warning", async () => {
  const sources = [{ name: "s", load: () => ({}), wacth() {}, client: 1 }];
  const { warnings } = await project().load({ search: { requried: true }, sources });
  expect(warnings.map(({ message }) => /did you mean "(\w+)"/.exec(message)[1])).toEqual(["required", "watch"]);
});
