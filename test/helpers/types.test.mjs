import { alias, byteSize, directoryPath, duration, envName, filePath, secret, timestamp } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

describe("paths", () => {
  const files = { "a/x.pem": "", "b/x.pem": "", "a/x.txt": "" };

  test("are relative to the file that holds them, even when two are spelled alike", async () => {
    const app = project({
      ...files,
      "app.config.yaml": "list: [{ $file: a/p.json }, { $file: b/p.json }]",
      "a/p.json": '"x.pem"',
      "b/p.json": '"x.pem"',
    });
    const expected = { list: [app.path("a/x.pem"), app.path("b/x.pem")], dir: app.path("a") };
    for (const item of [
      filePath(),
      v.union([v.number(), filePath()]),
      v.pipe(v.string(), v.trim(), filePath()),
      v.lazy(() => filePath()),
    ]) {
      expect(
        await app.config({ schema: v.object({ list: v.array(item), dir: directoryPath() }), env: { APP_DIR: "a" } }),
      ).toEqual(expected);
    }
  });

  test.each([
    [filePath(), "none", "not-found", /exists/],
    [filePath({ mustExist: false }), "a", "invalid", /not a folder/],
    [directoryPath(), "a/x.pem", "invalid", /not a file/],
    [filePath({ pattern: /^a\/.*\.pem$/g }), "a/x.txt", "invalid", /matches/],
  ])("that are missing or of the wrong kind are issues (%#)", async (path, given, code, message) => {
    const issue = await project(files).issue({ schema: v.object({ path }), overrides: { path: given } });
    expect(issue).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test("work under plain v.parse, with mustExist off", () => {
    expect(v.parse(filePath({ mustExist: false, pattern: "^new" }), "new.txt")).toBe(
      `${process.cwd()}${process.platform === "win32" ? "\\" : "/"}new.txt`,
    );
  });
});

describe("timestamp", () => {
  const berlin = { timeZone: "Europe/Berlin" };
  test.each([
    [{}, { date: "2021-7-1", time: "12:36:23" }, "2021-07-01T12:36:23Z"],
    [{}, "2024-9-1", "2024-09-01T00:00Z"],
    [{ requireZone: true }, "2024-09-01T12:00:00.5+02:00", "2024-09-01T10:00:00.500Z"],
    [berlin, "2024-03-31 01:59", "2024-03-31T00:59Z"],
    [berlin, "2024-03-31 03:00", "2024-03-31T01:00Z"],
    [berlin, "2024-10-27T02:30+01:00", "2024-10-27T01:30Z"],
    [{ when: "past", min: "2020-01-01", max: new Date("2020-01-01") }, "2020-01-01", "2020-01-01T00:00Z"],
    [{ when: "future" }, "2999-01-01", "2999-01-01T00:00Z"],
  ])("%j reads %j", (options, input, expected) => {
    expect(v.parse(timestamp(options), input)).toEqual(new Date(expected));
  });

  test.each([
    [{}, "2024-02-30", /real date/],
    [{}, { date: "2024-01-01", time: "24:00" }, /real date/],
    [{ when: "past" }, "2999-01-01", /past/],
    [{ when: "future" }, "2001-01-01", /future/],
    [{ min: "2020-01-02" }, "2020-01-01", /no earlier/],
    [{ max: "2020-01-02" }, "2020-01-03", /no later/],
    [{ requireZone: true }, "2024-09-01T12:00", /zone/],
    [berlin, "2024-03-31 02:30", /skip/],
    [berlin, "2024-10-27 02:30", /twice/],
  ])("%j refuses %j", (options, input, message) => {
    expect(() => v.parse(timestamp(options), input)).toThrow(message);
  });

  test("takes TOML's own dates, and one field from a variable", async () => {
    const options = { schema: v.object({ at: timestamp() }), env: { APP_AT_TIME: "08:00" } };
    expect(await single("toml", "at = { date = 2024-09-01, time = 10:00:00 }", options).config()).toEqual({
      at: new Date("2024-09-01T08:00Z"),
    });
  });
});

describe("amounts", () => {
  test.each([
    [duration, "1h30m", 5_400_000],
    [duration, "1.1 hours", 3_960_000],
    [duration, "2d 250ms", 172_800_250],
    [duration, "1500", 1500],
    [byteSize, "10MB", 10_000_000],
    [byteSize, "4 KiB", 4096],
    [byteSize, "1.5gi", 1_610_612_736],
    [byteSize, "512", 512],
  ])("%o reads %s from a file, a variable and a flag", async (type, text, a) => {
    const schema = v.object({ a: type() });
    expect(await single("yaml", `a: ${text}`, { schema }).config()).toEqual({ a });
    expect(await project().config({ schema, env: { APP_A: text } })).toEqual({ a });
    expect(await project().config({ schema, argv: ["--a", text] })).toEqual({ a });
  });

  test.each([
    [duration, "1h30"],
    [duration, "1M"],
    [duration, ""],
    [byteSize, "10M"],
    [byteSize, "1,5MB"],
    [byteSize, true],
  ])("%o refuses %j", (type, input) => {
    expect(v.safeParse(type(), input).success).toBe(false);
  });
});

test.each([duration, timestamp])("%o says what it expects when it is given a list", async (type) => {
  expect((await single("yaml", "a: [1]", { schema: v.object({ a: type() }) }).issue()).message).toMatch(
    /such as.*got a list/,
  );
});

describe("marks", () => {
  test("secret hides a value from a file, a variable and a flag, but not in config", async () => {
    const app = project({ "app.config.yaml": "a: one" });
    const schema = v.object({
      a: secret(v.string()),
      b: v.optional(secret(v.string())),
      c: secret(v.optional(v.number())),
      d: secret(v.optional(v.string())),
    });
    const { config, redacted } = await app.load({ schema, env: { APP_B: "two" }, argv: ["--c=3"] });
    expect(config).toEqual({ a: "one", b: "two", c: 3 });
    expect(redacted()).toEqual({ a: "[redacted]", b: "[redacted]", c: "[redacted]" });
  });

  test("alias works in each layer, and warns if it is deprecated", async () => {
    const schema = v.object({
      db: alias(v.object({ host: v.string(), port: alias(v.number(), "portNo") }), ["database"], { deprecated: true }),
    });
    const app = project({
      "app.config.yaml": "db: { host: a, port: 1 }",
      "app.config.local.yaml": "database:\n  portNo: 2",
    });
    const { config, warnings } = await app.load({ schema });
    expect(config).toEqual({ db: { host: "a", port: 2 } });
    expect(warnings).toMatchObject([
      { code: "deprecated", path: ["db"], message: '"database" is deprecated; use "db"', origin: { line: 1 } },
    ]);
    expect(await app.config({ schema, env: { APP_DATABASE_PORT_NO: "3" }, argv: ["--database.host=b"] })).toEqual({
      db: { host: "b", port: 3 },
    });
    expect((await single("yaml", "db: { host: a, port: 1, portNo: 2 }", { schema }).issue()).message).toContain(
      "same key",
    );
  });

  test("envName adds variables, under the prefixed one", async () => {
    const schema = v.object({ db: v.object({ url: envName(v.string(), "DATABASE_URL", "PG_URL") }) });
    const app = project({ file: "f" });
    const url = async (env) => (await app.config({ schema, env })).db.url;
    expect(await url({ PG_URL: "c" })).toBe("c");
    expect(await url({ PG_URL: "c", DATABASE_URL: "b" })).toBe("b");
    expect(await url({ DATABASE_URL: "b", APP_DB_URL: "a" })).toBe("a");
    expect(await url({ DATABASE_URL_FILE: "file" })).toBe("f");
    expect((await app.issue({ schema })).message).toContain("APP_DB_URL or DATABASE_URL");
  });
});
