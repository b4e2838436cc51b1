import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { optionsModule, project, service } from "../support/project.mjs";

const MAIN = "app.config.yaml";
const failsWith = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

describe("--each-profile", () => {
  test.each([
    ["", 1],
    [", profile: false", 0],
    [", profile: process.env.NODE_ENV", 0],
  ])("--strict on the options { file%s } ends with %i", (more, status) => {
    const app = service(
      "port: v.number()",
      { [MAIN]: "port: 1", "app.config.production.yaml": "port: 2" },
      `file: "${MAIN}"${more}`,
    );
    expect(app.inlay(["check", "--each-profile", "--strict"]).status).toBe(status);
  });

  test("checks each profile that the options or an include require, though it has no file", () => {
    const files = {
      [MAIN]: "db: { $file: { path: db.yaml, overlays: true, requireOverlay: [staging] } }",
      "db.yaml": "a: 1",
    };
    const { status, stdout } = service(undefined, files, 'requireOverlay: ["production"]').inlay([
      "check",
      "--each-profile",
    ]);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/ok: no profile.*\nfailed: production.*\nfailed: staging/),
    ]);
  });

  test("sets NODE_ENV for an include's path, and finds a profile by such a file alone", () => {
    const app = service("db: v.object({ pool: v.number() })", {
      [MAIN]: 'db: { $file: "db.${NODE_ENV:-development}.yaml" }',
      "db.development.yaml": "pool: 1",
      "db.production.yaml": "pool: many",
    });
    expect(app.inlay(["check", "--each-profile"])).toMatchObject(failsWith("db.production.yaml:1:7"));
    expect(app.inlay(["check", "--profile", "production"]).status).toBe(1);
    expect(app.inlay(["diff", "--from", "development", "--to", "production"]).stdout).toContain('db.pool: 1 -> "many"');
  });

  test("sets NODE_ENV for the options module", () => {
    const entries = 'key: process.env.NODE_ENV === "production" ? v.string() : v.optional(v.string())';
    const app = service(entries, { [MAIN]: "{}", "app.config.production.yaml": "{}" });
    expect(app.inlay(["check", "--each-profile"]).stdout).toMatch(/ok: no profile.*\nfailed: production/);
  });

  test("leaves NODE_ENV alone where the profile comes from another variable", () => {
    const files = { [MAIN]: "mode: ${NODE_ENV}", "app.config.eu.yaml": "{}" };
    const app = service('mode: v.literal("production")', files, 'profile: process.env.REGION ?? "us"');
    expect(app.inlay(["check", "--each-profile"], { NODE_ENV: "production" }).stdout).toContain("ok: eu");
  });
});

test("an options module that ends the process does not pass for a good check", () => {
  const app = service("", { "options.mjs": "process.exit(0);" });
  expect(app.inlay(["check"])).toMatchObject(failsWith("ended the process"));
});

describe("--workspaces", () => {
  function workspace(packages, files = {}, patterns = ["services/*"]) {
    const own = Object.entries(packages).flatMap(([name, more]) =>
      Object.entries({ "package.json": { name, inlay: { schema: "./options.mjs" } }, ...more }).map(([file, text]) => [
        `services/${name}/${file}`,
        text,
      ]),
    );
    return project({ "package.json": { workspaces: patterns }, ...Object.fromEntries(own), ...files }).installed(
      "dotenv",
    );
  }
  const verdicts = (app) => app.inlay(["check", "--workspaces"]).stdout.match(/^\w+: services\/\w+/gm);
  const needsPort = optionsModule("port: v.number()");

  test("what one package's module does to the variables does not reach the next", () => {
    const app = workspace({
      a: { "options.mjs": `process.env.APP_PORT = "1"; ${needsPort}` },
      b: { "options.mjs": needsPort },
    });
    expect(verdicts(app)).toEqual(["ok: services/a", "failed: services/b"]);
  });

  test("each package that imports dotenv/config gets its own .env, from its own folder", () => {
    const withEnv = (text) => ({ "options.mjs": `import "dotenv/config"; ${needsPort}`, ".env": text });
    const app = workspace({ a: withEnv("APP_PORT=1"), b: withEnv("APP_PORT=2"), c: withEnv("APP_PORT=many") });
    expect(verdicts(app)).toEqual(["ok: services/a", "ok: services/b", "failed: services/c"]);
  });

  test("a fault in a shared file is one annotation, which names its packages", () => {
    const user = {
      "options.mjs": optionsModule("db: v.object({ pool: v.number() })"),
      [MAIN]: "db: { $file: ../../db.yaml }",
    };
    const { stdout } = workspace({ a: user, b: user }, { "db.yaml": "pool: many" }).inlay([
      "check",
      "--workspaces",
      "--format",
      "github",
    ]);
    expect(stdout.match(/^::error.*/gm)).toEqual([
      expect.stringMatching(/file=db\.yaml,line=1.*services\/a and services\/b/),
    ]);
  });

  test
    .runIf(process.platform !== "win32")
    .each([
      [["/services/*"]],
      [["./services/a", "services/b/"]],
      [["services/*", "!services/b"]],
      [["services/*", "!services/*", "services/b"]],
      [["!services/b", "services/*"]],
      [["services/*", "!services/{a,b}", "services/a"]],
    ])("the patterns %j find the packages that npm finds", (patterns) => {
    const one = { "options.mjs": optionsModule("") };
    const app = workspace({ a: one, b: one, c: one }, {}, patterns);
    const env = { ...process.env, npm_config_update_notifier: "false" };
    const names = Object.keys(
      JSON.parse(execFileSync("npm", ["pkg", "get", "name", "--workspaces", "--json"], { cwd: app.dir, env })),
    );
    expect(verdicts(app)).toEqual(names.sort().map((name) => `ok: services/${name}`));
  });
});

test("an overlay that an include requires is one error, with no warning beside it", () => {
  const app = service(undefined, {
    "app.config.yaml": "db: { $file: { path: db.yaml, overlays: true, requireOverlay: [production] } }",
    "db.yaml": "host: h",
  });
  const { status, stderr } = app.inlay(["check", "--each-profile"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("requires its overlay")]);
  expect(stderr).not.toContain("warning");
});
