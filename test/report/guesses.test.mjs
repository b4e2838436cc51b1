import * as helpers from "inlay-config/schema";
import * as zodHelpers from "inlay-config/zod";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { project, service } from "../support/project.mjs";

const redacted = async (config, options, files) =>
  (await project({ "app.config.json": config, ...files }).load(options)).redacted();
const HIDDEN = "[redacted]";

describe("a guess by name is overruled", () => {
  test.each([
    ["valibot's notSecret", { schema: v.object({ pageToken: helpers.notSecret(v.string()) }) }],
    ["Zod's notSecret", { schema: z.object({ pageToken: zodHelpers.notSecret(z.string()) }) }],
    ["secret: false", { marks: { pageToken: { secret: false } } }],
  ])("by %s", async (_, options) => {
    expect(await redacted({ pageToken: "first" }, options)).toEqual({ pageToken: "first" });
  });

  test("but secret(), a store and a _FILE variable are not", async () => {
    const open = helpers.notSecret(v.string());
    const options = {
      schema: v.object({ a: helpers.secret(open), b: open, c: open }),
      resolvers: { vault: () => "PLANTED-b" },
      env: { APP_C_FILE: "c.txt" },
    };
    expect(await redacted({ a: "PLANTED-a", b: "${vault:b}" }, options, { "c.txt": "PLANTED-c" })).toEqual({
      a: HIDDEN,
      b: HIDDEN,
      c: HIDDEN,
    });
  });
});

test("a chart's switches and the names of its secrets are shown", async () => {
  const values = {
    automountServiceAccountToken: true,
    imagePullSecrets: [{ name: "registry" }],
    tls: { secretName: "cert" },
  };
  expect(await redacted(values)).toEqual(values);
  expect(await redacted({ secret: { name: null }, service: { name: "web" } })).toMatchObject({
    service: { name: "web" },
  });
});

describe("what is only hidden from people", () => {
  const values = {
    tokens: { ci: "PLANTED-ci" },
    allowedTokens: ["ETH"],
    salt: "PLANTED-salt",
    slack: "https://hooks.slack.com/services/T0/B0/PLANTED",
    discord: "https://discord.com/api/webhooks/1/PLANTED",
    github: "ghp_PLANTED0123456789",
    stripe: "sk_live_PLANTED0123",
    bot: "xoxb-PLANTED-0123",
  };

  test("is hidden in redacted(), explain and errors", async () => {
    const app = project({ "app.config.json": values });
    const result = await app.load();
    const error = await app.error({ schema: v.record(v.string(), v.number()) });
    const explained = Object.keys(values).map((key) => result.explain(key));
    expect(JSON.stringify([result.redacted(), explained, error.message])).not.toContain("PLANTED");
  });

  test("still reaches a script, which is told of each variable that is withheld", () => {
    const app = service(undefined, { "app.config.json": { ...values, password: "PLANTED-real" } });
    const { stdout, stderr } = app.inlay(["print", "--format", "shell"]);
    for (const value of ["PLANTED-ci", "ETH", values.salt, values.slack, values.github])
      expect(stdout).toContain(value);
    expect([stdout, stderr]).toEqual([
      expect.not.stringContaining("PLANTED-real"),
      expect.stringContaining("left out as secret: APP_PASSWORD;"),
    ]);
    expect(app.inlay(["get", "salt"]).stdout).toBe("PLANTED-salt\n");
  });

  test("may be exposed", async () => {
    const { exposed } = await project({ "app.config.json": values }).load({
      marks: { allowedTokens: { exposed: true }, salt: { exposed: true } },
    });
    expect(exposed()).toEqual({ allowedTokens: ["ETH"], salt: "PLANTED-salt" });
  });
});
