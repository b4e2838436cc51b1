import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { project } from "../support/project.mjs";

const OPTIONS = `import { duration, mergeBy, restartRequired } from "inlay-config/schema"; import * as v from "valibot";
  const schema = v.object({
    port: restartRequired(v.optional(v.number(), 80)), wait: v.optional(duration()), password: v.optional(v.string()), url: v.optional(v.string()),
    db: v.optional(v.object({ pool: v.number() })), servers: v.optional(mergeBy(v.array(v.object({ name: v.string(), port: v.number() })), "name")),
  });
  export default { name: "app", schema, dotenv: true, resolvers: { vault: (name) => "PLANTED-" + name } };`;
const MANIFEST = { inlay: { schema: "./options.mjs" } };
const service = (files) =>
  project({
    "package.json": MANIFEST,
    "options.mjs": OPTIONS,
    ".gitignore": "node_modules\n*.local.*",
    ...files,
  }).installed();

describe("check --each-profile", () => {
  const files = {
    "app.config.yaml": "prot: 1\ndb: { $file: { path: db.yaml, overlays: true } }",
    "app.config.staging.yaml": "port: 81",
    "app.config.local.yaml": "port: broken",
    "db.yaml": "pool: 1",
    "db.production.yaml": "pool: many",
    ".env.qa": "APP_PORT=82",
    ".env.example": "APP_PORT=fill in",
  };

  test("checks each profile that any file is for, without local files, and lists a shared issue once", () => {
    const { status, stdout, stderr } = service(files).inlay(["check", "--each-profile"]);
    expect([status, stdout]).toEqual([
      1,
      "ok: no profile: 2 files read\nfailed: production: 1 problem\nok: qa: 3 files read\nok: staging: 3 files read\n",
    ]);
    expect(stderr.match(/unknown key/g)).toHaveLength(1);
    expect(stderr).toMatch(/db\.production\.yaml:1:7.*\(with production\)/s);
  });

  test("takes the profiles from package.json, and writes JSON", () => {
    const app = service({ ...files, "package.json": { inlay: { ...MANIFEST.inlay, profiles: ["staging,qa"] } } });
    const { status, stdout } = app.inlay(["check", "--each-profile", "--json"]);
    expect([status, JSON.parse(stdout)]).toMatchObject([
      0,
      {
        issues: [],
        warnings: [{ profiles: [null, "staging,qa"] }],
        checks: [{ profile: null }, { profile: "staging,qa", ok: true }],
      },
    ]);
    expect(app.inlay(["check", "--each-profile", "--strict"]).status).toBe(1);
  });

  test("finds the broken production file of a node-config layout", () => {
    const app = service({
      "app.config.yaml": '$file: [config/default.json, { glob: "config/*.json", as: profiles }]',
      "config/default.json": {},
      "config/production.json": { port: "x" },
    });
    expect(app.inlay(["check", "--each-profile"]).stdout).toMatch(
      /^ok: no profile.*\nfailed: production: 1 problem\n$/,
    );
  });
});

describe("check --workspaces", () => {
  const packages = Object.fromEntries(
    ["a", "b", "left-out"].flatMap((name) => [
      [`s/${name}/package.json`, MANIFEST],
      [`s/${name}/options.mjs`, OPTIONS],
      [`s/${name}/app.config.yaml`, name === "a" ? "port: 1" : "port: 100%"],
    ]),
  );

  test.each([
    [{ "package.json": { workspaces: ["s/*", "!s/left-out"] } }],
    [{ "package.json": { workspaces: { packages: ["s/a", "s/b", "s/plain"] } } }],
    [{ "pnpm-workspace.yaml": "packages: ['s/*', '!**/left-out']" }],
  ])("%j, with GitHub's annotations from the repository's root", (root) => {
    const app = project({ ...packages, "s/plain/package.json": {}, ".git/HEAD": "", ...root }).installed();
    const { status, stdout } = app.inlay(["check", "--workspaces", "--format", "github", "--cwd", "s/a"]);
    expect([status, stdout.split("\n")]).toEqual([
      1,
      [
        "ok: s/a, no profile: 1 file read",
        "failed: s/b, no profile: 1 problem",
        '::error file=s/b/app.config.yaml,line=1,col=7,title=inlay%3A invalid::port: expected a number, got "100%25" (s/b, with no profile)',
        "",
      ],
    ]);
  });

  test("finding none is an error, and broken options fail only their package", () => {
    expect(project({ "package.json": { workspaces: ["s/*"] } }).inlay(["check", "--workspaces"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("nothing was checked"),
    });
    const app = project({
      ...packages,
      "package.json": { workspaces: ["s/[ab]"] },
      "s/a/options.mjs": "await new Promise(() => {})",
      "s/b/app.config.yaml": "port: 1",
    }).installed();
    expect(app.inlay(["check", "--workspaces"])).toMatchObject({
      status: 1,
      stdout: "failed: s/a\nok: s/b, no profile: 1 file read\n",
    });
  });
});

describe("offline", () => {
  test.each([
    [
      'import * as v from "valibot"; const l = v.pipe(v.object({ min: v.number(), max: v.number(), key: v.string() }), v.check((o) => o.min < o.max)); export default v.object({ l });',
      "check",
    ],
    [
      'import * as z from "zod"; const l = z.object({ min: z.number(), max: z.number(), key: z.string() }).refine((o) => o.min < o.max); export default z.object({ l });',
      "refine",
    ],
  ])("check names the rules that it could not run: %#", (schema, rule) => {
    const app = project({ "schema.mjs": schema, "c.yaml": 'l: { min: 9, max: 1, key: "${KEY}" }' }).installed("zod");
    expect(app.inlay(["check", "c.yaml", "--schema", "schema.mjs", "--offline"]).stdout).toBe(
      `ok: 1 file read\nnot checked offline:\n  l.key\n  the rules of l: ${rule}\n`,
    );
  });

  test("get, explain and tree", () => {
    const app = service({ "app.config.yaml": "port: 1\nurl: ${URL}" });
    const offline = (...args) => app.inlay([...args, "--offline"]);
    expect([offline("get", "port"), offline("get", "url"), offline("explain", "url"), offline("tree")]).toMatchObject([
      { status: 0, stdout: "1\n" },
      { status: 1, stderr: expect.stringContaining("cannot be known offline") },
      { status: 0, stdout: expect.stringContaining('url = "${URL}"') },
      { status: 0 },
    ]);
  });
});

describe("diff", () => {
  const BASE = {
    "app.config.yaml":
      "port: 1\nwait: 60s\ndb: { pool: 1 }\npassword: PLANTED-one\nurl: ${vault:a}\nservers: [{ name: web, port: 1 }, { name: db, port: 2 }]",
    "app.config.production.yaml": "port: 2",
  };
  const changed = (files, ...flags) => {
    const app = service(BASE);
    const git = repository(app);
    app.write(files);
    const before = git("status", "--porcelain");
    const result = app.inlay(["diff", "--from", "production@main", "--to", "production", ...flags]);
    expect([git("status", "--porcelain"), result.stdout + result.stderr]).toEqual([
      before,
      expect.not.stringContaining("PLANTED"),
    ]);
    return result;
  };
  const edit = (...pairs) => ({
    "app.config.yaml": pairs.reduce((text, [from, to]) => text.replace(from, to), BASE["app.config.yaml"]),
  });

  test("moving a key, respelling a value, or changing what is overridden is no difference", () => {
    const files = edit(["port: 1\n", "port: 9\n"], ["60s", "1m"], ["{ pool: 1 }", "{ $file: db.toml }"]);
    expect(
      changed({ ...files, "db.toml": "pool = 1", "app.config.local.yaml": "port: 7" }, "--exit-code"),
    ).toMatchObject({ status: 0, stdout: "no difference\n" });
  });

  test("each line has the path, both values and the new line; a secret only that it changed", () => {
    const files = {
      ...edit(["-one", "-two"], ["db: { pool: 1 }", ""]),
      "app.config.production.yaml": "port: 3\nservers: [{ name: db, port: 5 }]",
    };
    const { status, stdout } = changed(files, "--exit-code");
    expect([status, stdout.split("\n")]).toEqual([
      1,
      [
        "~ port: 2 -> 3 (app.config.production.yaml:1:7, needs a restart)",
        "~ password: a secret changed (app.config.yaml:4:11)",
        "~ servers[name=db].port: 2 -> 5 (app.config.production.yaml:2:29)",
        "- db.pool: 1 (was at app.config.yaml:3:13)",
        "",
      ],
    ]);
    expect(changed(files, "--format", "markdown").stdout).toContain(
      "| `port` (needs a restart) | `2` | `3` | `app.config.production.yaml:1:7` |",
    );
    expect(JSON.parse(changed(files, "--json").stdout).changes[0]).toMatchObject({
      path: ["port"],
      type: "changed",
      before: 2,
      after: 3,
      restartRequired: true,
    });
  });

  test("offline, a reference is compared as it is written", () => {
    expect(changed(edit(["vault:a", "vault:b"]), "--offline").stdout).toBe(
      '~ url: "${vault:a}" -> "${vault:b}" (app.config.yaml:5:6)\n',
    );
  });

  test("an invalid side is said to be, and is still compared", () => {
    const { stdout } = changed({ "app.config.production.yaml": "port: http" });
    expect(stdout).toMatch(/^production is invalid.*expected a number.*\n~ port: 2 -> "http" [^\n]*\n$/s);
  });

  test("a workspace's package is read at the revision too, and two profiles need no git", () => {
    const app = service({
      "app.config.yaml": 'db: { $file: { package: "@acme/db/db.yaml" } }',
      "packages/db/db.yaml": "pool: 1",
      "app.config.eu.yaml": "port: 5",
    });
    app.link("node_modules/@acme/db", "../../packages/db");
    expect(app.inlay(["diff", "--from", "@", "--to", "eu"]).stdout).toMatch(/^~ port: 80 -> 5/);
    repository(app);
    app.write({ "packages/db/db.yaml": "pool: 2" });
    expect(app.inlay(["diff", "--from", "@HEAD", "--to", "@"]).stdout).toBe(
      "~ db.pool: 1 -> 2 (packages/db/db.yaml:1:7)\n",
    );
    expect(app.inlay(["diff", "--from", "@nowhere", "--to", "@"]).status).toBe(2);
  });
});

describe("what never settles ends with 1, and is named", () => {
  const never = "new Promise(() => {})";
  test.each([
    ["a module", { "c.mjs": `await ${never}` }, ["get", "a", "c.mjs"], /never finishes.*c\.mjs/s],
    ["an options module", { "o.mjs": `await ${never}` }, ["check", "--schema", "o.mjs"], /o\.mjs: it never finishes/],
    [
      "a resolver",
      {
        "c.yaml": "a: ${vault:x}",
        "o.mjs": `export default { file: "c.yaml", envPrefix: "A_", resolvers: { vault: () => ${never} } }`,
      },
      ["run", "--schema", "o.mjs", "--", "echo"],
      /"vault" failed for "x": it never finishes/,
    ],
    [
      "a schema",
      {
        "c.yaml": "a: 1",
        "o.mjs": `import * as v from "valibot"; export default v.pipeAsync(v.any(), v.checkAsync(() => ${never}))`,
      },
      ["check", "c.yaml", "--schema", "o.mjs"],
      /async part of the schema/,
    ],
  ])("%s", (_, files, args, message) => {
    expect(project(files).installed().inlay(args)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });
});

test("what is untidy gets a note that fails nothing, and explain shows both lines of a name", () => {
  const app = service({ "app.config.json": {}, "app.config.yaml": "port: 1", ".env": "APP_PORT=2\nAPP_PORT=3" });
  expect(app.inlay(["check", "--strict"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/note: app\.config\.yaml is not read.*note: APP_PORT is also set on line 1/s),
  });
  expect(app.inlay(["explain", "port"]).stdout).toMatch(/from \.env:2:10.*over "2" from \.env:1:10/s);
});

test("docs, env and schema say what the load does", () => {
  const app = service({
    "options.mjs": OPTIONS.replace("dotenv: true", 'unknownKeys: "error"'),
    "app.config.yaml": "url: ${HOST}:${PORT:-1}",
    "app.config.eu.yaml": "url: ${EU_URL} # ${NOT_READ}",
  });
  expect(app.inlay(["docs"]).stdout).toContain("| `db.pool` | number | required if db is set |");
  expect(app.inlay(["env"]).stdout.match(/^(?!APP_)\w+=/gm)).toEqual(["HOST=", "PORT=", "EU_URL="]);
  expect(JSON.parse(app.inlay(["schema"]).stdout).additionalProperties).toBe(false);
});

describe("init", () => {
  test.each([
    ["c.yaml", "- zip: 02134\n- zip: SW1A"],
    ["c.csv", "zip\n02134\nSW1A\n10115"],
  ])("takes postcodes in %s for text", (file, text) => {
    const app = project({ [file]: text }).installed();
    expect(app.inlay(["init", file]).stderr).toContain('"inlay": { "schema": "./c.schema.ts" }');
    expect(app.inlay(["get", "0.zip", file, "--schema", "c.schema.ts"]).stdout).toBe("02134\n");
  });

  test.each([
    [[".env"], [".env"]],
    [[".env"], ["--dotenv", "--env-prefix="]],
    [["--dotenv"], []],
  ])("%j writes a schema that takes that .env by %j", (args, check) => {
    const app = project({ ".env": "DB_PORT=5432\nAPI_KEY=\n" }).installed();
    expect([app.inlay(["init", ...args]).status, existsSync(app.path("env.schema.ts"))]).toEqual([0, true]);
    expect(app.inlay(["get", "DB_PORT", ...check, "--schema", "env.schema.ts", "--json"])).toMatchObject({
      status: 0,
      stdout: "5432\n",
    });
  });

  test("the key that it says to add makes check need no flag", () => {
    const app = project({ "shop.config.yaml": "port: 1" }).installed();
    app.inlay(["init", "--name", "shop"]);
    app.write({ "package.json": { inlay: { schema: "./shop.schema.ts" } } });
    expect(app.inlay(["check"])).toMatchObject({ status: 0, stdout: "ok: 1 file read\n" });
  });
});
