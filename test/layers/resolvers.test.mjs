import { inspect } from "node:util";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const yaml = (text, more) => project({ "app.config.yaml": text, ...more });

test("the result is secret, typed by the schema, and never expanded again", async () => {
  const store = { "prod/db#password": "${HOME}", port: "5432", section: '{"a":"${vault:port}"}' };
  const app = yaml("url: pg://app:${vault:prod/db#password}@db\nport: ${vault:port}\nsection: ${vault:section}");
  const schema = v.object({ url: v.string(), port: v.number(), section: v.object({ a: v.string() }) });
  const options = { schema, resolvers: { vault: (reference) => store[reference] }, env: { HOME: "/h" } };
  const { config, redacted } = app.loadSync(options);
  expect(config).toEqual({ url: "pg://app:${HOME}@db", port: 5432, section: { a: "${vault:port}" } });
  expect(JSON.stringify(redacted())).not.toMatch(/HOME|5432|vault/);
});

test("each reference that survives the merge is asked for once, and all side by side", async () => {
  const app = yaml("a: ${vault:a}\nb: ${vault:b}${vault:c}\nsame:\n  - ${vault:a}\nlost: ${vault:lost}", {
    "app.config.local.yaml": "lost: local",
  });
  const [asked, answers] = [[], []];
  const vault = (reference) =>
    new Promise((resolve) => {
      answers.push(() => resolve(reference.toUpperCase()));
      if (asked.push(reference) === 3) for (const answer of answers) answer();
    });
  expect(await app.config({ resolvers: { vault } })).toEqual({ a: "A", b: "BC", same: ["A"], lost: "local" });
  expect(asked.sort()).toEqual(["a", "b", "c"]);
});

test("failures are source issues at their lines, all together, with no secret", async () => {
  const vault = async (reference) => {
    if (reference === "denied") throw new Error("denied");
    return reference === "good" ? "PLANTED" : undefined;
  };
  const app = yaml("a: ${vault:denied}\nb: ${vault:good}\nc: ${vault:none}");
  const error = await app.error({
    resolvers: { vault },
    schema: v.object({ a: v.string(), b: v.number(), c: v.string() }),
  });
  expect(error.issues.filter(({ code }) => code === "source").map(({ origin }) => origin.line)).toEqual([1, 3]);
  expect(inspect([error, error.issues])).not.toContain("PLANTED");
});

test("an unknown name lists the known ones, self is reserved, and interpolate: false turns it all off", async () => {
  const [app, resolvers] = [yaml("a: ${valut:x}"), { vault: () => "", aws: () => "" }];
  expect((await app.issue({ resolvers })).message).toMatch(/vault.*aws|aws.*vault/);
  await expect(app.load({ resolvers: { self: () => "" } })).rejects.toThrow(TypeError);
  expect(await app.config({ resolvers, interpolate: false })).toEqual({ a: "${valut:x}" });
});

test("a signal ends the load and tells the resolver; loadConfigSync refuses a promise", async () => {
  const [app, stop] = [yaml("a: ${vault:x}"), new AbortController()];
  let told;
  const vault = (_, { signal }) => {
    told = signal;
    queueMicrotask(() => stop.abort(new Error("enough")));
    return new Promise(() => {});
  };
  await expect(app.load({ resolvers: { vault }, signal: stop.signal })).rejects.toThrow("enough");
  expect(told.aborted).toBe(true);
  expect(() => app.loadSync({ resolvers: { vault } })).toThrow("use loadConfig");
});

test("a watcher tries a failed resolver again, and keeps the edit", async () => {
  const app = yaml("a: ${vault:x}");
  let failures = 0;
  const vault = async (reference) => (failures-- > 0 ? Promise.reject(new Error("down")) : reference);
  const { becomes, errors } = await watching(app, { resolvers: { vault } });
  failures = 2;
  app.write({ "app.config.yaml": "a: ${vault:y}" });
  await becomes({ a: "y" });
  expect(errors).toHaveLength(1);
});
