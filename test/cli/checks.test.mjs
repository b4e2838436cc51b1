import { expect, test } from "vitest";
import { CLI, project } from "../support/project.mjs";
import { running } from "../support/running.mjs";

const SCHEMA = `import * as v from "valibot";
  export const Other = v.object({ other: v.string() });
  export const schema = v.object({ port: v.number(), password: v.string(), hosts: v.optional(v.array(v.object({ name: v.string() }))) });`;
const withSchema = (files) => project({ "schema.mjs": SCHEMA, ...files }).installed();
const APP = ["--name", "app", "--schema", "schema.mjs"];

test("check fails when it has checked nothing", () => {
  expect(project().inlay(["check", "--name", "app"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("app.config.*"),
  });
});

test("a profile with no file is a warning that names the nearest", () => {
  const app = project({ "app.config.yaml": "a: 1", "app.config.production.yaml": "a: 2" });
  const check = (...more) => app.inlay(["check", "--name", "app", ...more]);
  expect(check("--profile", "prodution")).toMatchObject({ status: 0, stderr: expect.stringContaining('"production"') });
  expect(check("--profile", "production")).toMatchObject({ status: 0, stderr: "" });
});

test("a named file whose overlay for NODE_ENV was left out is a warning", () => {
  const app = project({ "c.yaml": "a: 1", "c.production.yaml": "a: 2" });
  expect(app.inlay(["check", "c.yaml"], { NODE_ENV: "production" }).stderr).toContain("c.production.yaml");
});

test("explain works beside an invalid key, reads an index, and reveals on request", () => {
  const app = withSchema({ "app.config.yaml": "port: x\npassword: PLANTED\nhosts:\n  - name: first" });
  const explain = (...args) => app.inlay(["explain", ...args, ...APP]).stdout;
  expect(explain("hosts[0].name")).toMatch(/first.*app\.config\.yaml:4/s);
  expect(explain("password")).toContain("[redacted]");
  expect(explain("password", "--reveal")).toContain("PLANTED");
});

test("--schema picks an export by name", () => {
  const app = withSchema({ "app.config.yaml": "other: x" });
  expect(app.inlay(["check", "--name", "app", "--schema", "schema.mjs#Other"]).status).toBe(0);
  expect(app.inlay(["check", "--name", "app", "--schema", "schema.mjs#Ohter"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Other"),
  });
});

test("a schema module that loads the config itself is told to split", () => {
  const app = withSchema({
    "config.mjs": `import { loadConfigSync } from "inlay-config"; import { schema } from "./schema.mjs";
      export { schema }; export const { config } = loadConfigSync({ name: "app", schema });`,
  });
  expect(app.inlay(["schema", "--schema", "config.mjs"]).stderr).toMatch(/split|file of its own/i);
});

test("watch polls at a given rate, and says when a broken config is good again", async () => {
  const app = project({ "app.config.yaml": "a: 1" });
  const watch = running([CLI, "watch", "--name", "app", "--polling", "20"], app.dir);
  await watch.prints(/atching/);
  app.write({ "app.config.yaml": "a: [" });
  await watch.prints(/app\.config\.yaml:1/);
  app.write({ "app.config.yaml": "a: 1" });
  await watch.prints(/good again/);
});

test("check --offline calls nothing, lists what it could not check, and still finds a bad value", () => {
  const app = withSchema({
    "options.mjs": `export { schema } from "./schema.mjs";
      const fail = () => process.exit(9);
      export default { resolvers: { vault: fail }, sources: [{ name: "store", load: fail }] };`,
    "app.config.yaml": "port: ${PORT}\npassword: ${vault:db}",
  });
  const check = () => app.inlay(["check", "--offline", "--name", "app", "--schema", "options.mjs"]);
  const { status, stdout, stderr } = check();
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/port.*password|password.*port/s)]);
  app.write({ "app.config.yaml": "port: http\npassword: ${vault:db}" });
  expect(check()).toMatchObject({ status: 1, stderr: expect.stringContaining("app.config.yaml:1:7") });
});
