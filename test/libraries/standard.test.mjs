import { inspect } from "node:util";
import { type } from "arktype";
import { type as type2 } from "arktype-2";
import { Schema } from "effect";
import { describe, expect, test } from "vitest";
import { z } from "zod-3";
import { project, single } from "../support/project.mjs";

const effect = () => Schema.Struct({ port: Schema.Number, password: Schema.Literals(["a", "b"]) });

describe.each([
  ["Zod 3", z.object({ port: z.number(), password: z.enum(["a", "b"]) })],
  ["Effect", Schema.toStandardSchemaV1(effect())],
  ["Effect with JSON Schema", Schema.toStandardJSONSchemaV1(Schema.toStandardSchemaV1(effect()))],
])("%s", (_, schema) => {
  test("a variable is typed", async () => {
    const app = project({ "app.config.yaml": "port: 1\npassword: a" });
    const options = { schema, env: { APP_PORT: "2" } };
    expect([await app.config(options), app.loadSync(options).config]).toEqual(
      Array(2).fill({ port: 2, password: "a" }),
    );
  });

  test("issues are located, and hold no secret", async () => {
    const error = await single("yaml", "port: x\npassword: PLANTED", { schema }).error();
    expect(error.issues.map(({ path, origin }) => [path, origin.line])).toEqual([
      [["port"], 1],
      [["password"], 2],
    ]);
    expect(inspect([error, error.issues], { depth: 9, showHidden: true })).not.toContain("PLANTED");
  });
});

test.each([type, type2])("a date and a bigint reach ArkType, though JSON Schema has no word for them", async (make) => {
  const options = { schema: make({ day: "Date", big: "bigint" }), env: { APP_BIG: "1" } };
  const config = await single("toml", "day = 2030-01-02T03:04:05Z", options).config();
  expect(config).toEqual({ day: new Date("2030-01-02T03:04:05Z"), big: 1n });
});

test("a validator that waits is awaited, and its issue's path may hold { key }", async () => {
  const validate = async (value) => ({ issues: [{ message: `not ${JSON.stringify(value)}`, path: [{ key: "b" }] }] });
  const schema = { "~standard": { version: 1, vendor: "own", validate } };
  const app = project({ "app.config.yaml": "password: PLANTED\nb: 1" });
  const issue = await app.issue({ schema });
  expect(issue).toMatchObject({ path: ["b"], at: "app.config.yaml:2:4" });
  expect(issue.message).not.toContain("PLANTED");
  expect(() => app.loadSync({ schema })).toThrow(/loadConfig\b/);
});

test("marks work with no schema", async () => {
  const app = project({ "app.config.yaml": "db: { dsn: x, port: 1 }\ntenants: { a: a.json }", "a.json": { b: 1 } });
  const marks = {
    "db.dsn": { secret: true },
    "db.port": { envName: "PGPORT", exposed: true },
    "tenants.*": { fromFile: true },
  };
  const result = await app.load({ marks, env: { PGPORT: "2" } });
  expect(result.redacted()).toEqual({ db: { dsn: "[redacted]", port: 2 }, tenants: { a: { b: 1 } } });
  expect(result.exposed()).toEqual({ db: { port: 2 } });
});

test.each(["docs", "env", "init"])("inlay %s says so if the schema lists no keys", (command) => {
  const app = project({
    "schema.mjs": 'export default { "~standard": { version: 1, vendor: "own", validate: (value) => ({ value }) } };',
  });
  const { status, stdout, stderr } = app.inlay([command, "--name", "app", "--schema", "schema.mjs"]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain("does not say which keys it has");
});
