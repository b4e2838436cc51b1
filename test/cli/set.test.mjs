import { spawnSync } from "node:child_process";
import { chmodSync, lstatSync, readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { CLI, project } from "../support/project.mjs";

const OPTIONS = `import { alias } from "inlay-config/schema"; import * as v from "valibot"; const o = v.optional;
  const Db = v.object({ zip: o(v.string()), pool: alias(o(v.number()), "size"), password: o(v.string()) });
  export default { name: "app", dotenv: true, schema: v.object({ db: o(Db), other: o(Db), copy: o(v.number()), tags: o(v.array(v.string())) }) };`;
const service = (files) =>
  project({ "package.json": { inlay: { schema: "./o.mjs" } }, "o.mjs": OPTIONS, ...files }).installed();
const INCLUDING = {
  "app.config.yaml": "db: { $file: db.toml }\ncopy: ${self:db.pool}\n",
  "db.toml": "size = 1 # five is plenty\n",
};

test("it edits through an include, under the file's own spelling, and a new key goes beside its parent's others", () => {
  const app = service(INCLUDING);
  expect([app.inlay(["set", "db.pool", "5"]), app.inlay(["set", "db.zip", "00501"])]).toEqual(
    [1, 2].map((line) => ({
      status: 0,
      stderr: "",
      stdout: `set db.${line === 1 ? "pool" : "zip"} in db.toml:${line}\n`,
    })),
  );
  expect([app.read("db.toml"), app.read("app.config.yaml")]).toEqual([
    'size = 5 # five is plenty\nzip = "00501"\n',
    INCLUDING["app.config.yaml"],
  ]);
  app.inlay(["unset", "db.zip"]);
  expect(app.read("db.toml")).toBe("size = 5 # five is plenty\n");
});

test("--profile and --local edit only their own files, make them, and warn of a higher layer", () => {
  const app = service(INCLUDING);
  expect(app.inlay(["set", "db.pool", "3", "--local"]).stdout).toBe("set db.pool in app.config.local.yaml:1\n");
  expect(app.inlay(["set", "db.pool", "2", "--profile", "eu"]).stderr).toMatch(
    /higher layer still wins\n +app\.config\.local\.yaml:2/,
  );
  app.inlay(["set", "tags", "a,b", "--profile", "eu"]);
  expect(["db.toml", "app.config.eu.yaml"].map(app.read)).toEqual([
    INCLUDING["db.toml"],
    'db:\n  pool: 2\ntags: ["a", "b"]\n',
  ]);
  expect(app.inlay(["unset", "db.pool", "--profile", "us"]).status).toBe(1);
});

test("a profile's own files are its includes' overlays and its .env too, but not a file that another profile shares", () => {
  const shared = "other: { $file: shared.yaml }\n";
  const app = service({
    "app.config.yaml": "db: { $file: { path: db.yaml, overlays: true } }",
    "db.yaml": "pool: 1",
    "db.eu.yaml": "zip: a\n",
    ".env.eu": "export APP_COPY='1' # note\n",
    "app.config.eu.yaml": shared,
    "app.config.us.yaml": shared,
    "shared.yaml": "pool: 1",
  });
  for (const path of ["db.pool", "copy", "other.pool"]) app.inlay(["set", path, "2", "--profile", "eu"]);
  expect(["db.eu.yaml", ".env.eu", "app.config.eu.yaml"].map(app.read)).toEqual([
    "zip: a\npool: 2\n",
    "export APP_COPY='2' # note\n",
    "other: { $file: shared.yaml, pool: 2 }\n",
  ]);
});

test.each([
  ["a value of the wrong type", INCLUDING, ["db.pool", "many"], /expected a number/],
  ["a key that the schema lacks", INCLUDING, ["db.pol", "1"], /unknown key/],
  [
    "a shared anchor",
    { "app.config.yaml": "db: &a { pool: 1 }\nother: *a" },
    ["db.pool", "2"],
    /also change other\.pool/,
  ],
  [
    "a file that is included twice",
    { "app.config.yaml": "db: { $file: a.json }\nother: { $file: a.json }", "a.json": { pool: 1 } },
    ["db.pool", "2"],
    /also change other\.pool/,
  ],
  [
    "one that only a profile includes again",
    { ...INCLUDING, "app.config.eu.yaml": "other: { $file: db.toml }" },
    ["db.pool", "2"],
    /other\.pool in the profile eu/,
  ],
  ["XML", { "app.config.xml": "<c><copy>1</copy></c>" }, ["copy", "2"], /it is XML/],
  ["a module", { "app.config.mjs": "export default { copy: 1 }" }, ["copy", "2"], /JavaScript/],
  ["a secret outside git", INCLUDING, ["db.password", "PLANTED"], /--force/],
])("it refuses %s, and leaves the files", (_, files, args, message) => {
  const app = service(files);
  const before = Object.keys(files).map(app.read);
  const { status, stderr } = app.inlay(["set", ...args]);
  expect([status, stderr, stderr.includes("PLANTED"), Object.keys(files).map(app.read)]).toEqual([
    1,
    expect.stringMatching(message),
    false,
    before,
  ]);
});

test("a secret goes from standard input into a file that git ignores, and is never printed", () => {
  const app = service({ ...INCLUDING, ".gitignore": "*.local.*\nnode_modules" });
  repository(app);
  const set = (...flags) =>
    spawnSync(process.execPath, [CLI, "set", "db.password", "--stdin", ...flags], {
      cwd: app.dir,
      env: { PATH: process.env.PATH },
      input: "PLANTED${x}\n",
      encoding: "utf8",
    });
  expect([set().status, set("--local", "--dry-run").stdout, set("--local").status]).toEqual([
    1,
    "would set db.password in app.config.local.yaml:1\n+ [redacted]\n",
    0,
  ]);
  expect([
    app.inlay(["get", "db.password", "--reveal"]).stdout,
    statSync(app.path("app.config.local.yaml")).mode & 0o777,
  ]).toEqual(["PLANTED${x}\n", 0o600]);
  expect(set("--force").status).toBe(0);
});

test("--dry-run shows the change and writes nothing", () => {
  const app = service(INCLUDING);
  expect([app.inlay(["set", "db.pool", "-5", "--dry-run"]).stdout, app.read("db.toml")]).toEqual([
    "would set db.pool in db.toml:1\n- 1\n+ -5\n",
    INCLUDING["db.toml"],
  ]);
});

test("it refuses a file that has changed meanwhile", () => {
  const meddles =
    'import { writeFileSync } from "node:fs"; const meddle = v.check((n) => n !== 5 || !writeFileSync("db.toml", "size = 9"));';
  const app = service({
    ...INCLUDING,
    "o.mjs": meddles + OPTIONS.replace("copy: o(v.number())", "copy: v.pipe(v.number(), meddle)"),
  });
  expect([app.inlay(["set", "db.pool", "5"]).stderr, app.read("db.toml")]).toEqual([
    expect.stringContaining("changed meanwhile"),
    "size = 9",
  ]);
});

describe.each([
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("%s", (_, bytesOf) => {
  test("keeps its encoding, its line ends, its mode and the link to it", () => {
    const app = service({ "real/c.yaml": bytesOf("# café\r\ndb:\r\n    pool: 1\r\ncopy: 1\n") });
    app.link("app.config.yaml", "real/c.yaml");
    chmodSync(app.path("real/c.yaml"), 0o640);
    expect(app.inlay(["set", "db.zip", "é"]).status).toBe(0);
    expect(readFileSync(app.path("real/c.yaml"))).toEqual(
      bytesOf('# café\r\ndb:\r\n    pool: 1\r\n    zip: "é"\r\ncopy: 1\n'),
    );
    expect([
      lstatSync(app.path("app.config.yaml")).isSymbolicLink(),
      statSync(app.path("real/c.yaml")).mode & 0o777,
    ]).toEqual([true, 0o640]);
  });
});
