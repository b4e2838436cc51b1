import { existsSync } from "node:fs";
import Ajv from "ajv";
import { parse as parseDotenv } from "dotenv";
import { load as parseYaml } from "js-yaml";
import { marked } from "marked";
import { expect, test } from "vitest";
import { CLI, project } from "../support/project.mjs";
import { running } from "../support/running.mjs";

const AWKWARD = 'a | b "c" `d` <i>*e*</i> \\|\nX=1\r# f';
const SCHEMA = `
  import * as v from "valibot";
  import { duration, envName, fromFile } from "inlay-config/schema";
  const awkward = ${JSON.stringify(AWKWARD)};
  export const schema = v.object({
    port: v.optional(v.pipe(v.number(), v.description("Where to listen")), 3000),
    db: fromFile(v.object({ url: envName(v.string(), "DATABASE_URL"), password: v.optional(v.string()), wait: v.optional(duration(), "5s") })),
    mail: v.optional(v.object({ host: v.optional(v.string(), "smtp") })),
    [awkward]: v.optional(v.pipe(v.string(), v.description(awkward)), awkward + "\${x}"),
  });`;

function shop(files) {
  const app = project({ "schema.mjs": SCHEMA, ...files }).installed();
  const run = (line, env) => app.inlay([...line.split(" "), "--name", "app", "--schema", "schema.mjs"], env);
  return { app, run };
}

const FILES = {
  "app.config.yaml": "port: 80\ndb: db.yaml",
  "db.yaml": "url: u\npassword: { $file: pw }",
  pw: "hunter2",
};

test("check exits 0 for a good config and 1 for a bad one, with problems on standard error", () => {
  const { run } = shop(FILES);
  expect(run("check")).toMatchObject({ status: 0, stdout: expect.stringContaining("ok"), stderr: "" });
  expect(run("check", { APP_PORT: "x" })).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("APP_PORT"),
  });
  expect(run("check", { APP_PROT: "1" })).toMatchObject({ status: 0, stderr: expect.stringContaining("warning:") });
  expect(run("check --strict", { APP_PROT: "1" }).status).toBe(1);
  const { status, stdout } = run("check --json", { APP_PORT: "x", APP_PROT: "1" });
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { issues: [{ path: ["port"] }], warnings: [{ code: "unknown-key" }] },
  ]);
});

test("print redacts, notes origins, and takes --cwd, --profile and --dotenv", () => {
  const { run } = shop({
    ...FILES,
    "sub/app.config.yaml": "port: 1",
    "sub/app.config.p.yaml": "port: 2",
    "sub/.env": "DATABASE_URL=e",
  });
  expect(JSON.parse(run("print").stdout).db).toEqual({ url: "u", password: "[redacted]", wait: 5000 });
  expect(run("print --format yaml --origins").stdout).toContain(
    "port: 80 # app.config.yaml:1:7\ndb:\n  url: u # db.yaml:1:6\n",
  );
  expect(JSON.parse(run("print --json --origins").stdout).origins["db.url"]).toMatchObject({ line: 1, column: 6 });
  expect(JSON.parse(run("print --cwd sub --profile p --dotenv").stdout)).toMatchObject({ port: 2, db: { url: "e" } });
});

test("print --origins locates the values under hidden keys", () => {
  const app = project({
    "app.config.yaml": "keys: { $file: { path: keys.yaml, secret: true } }",
    "keys.yaml": "first-key: a\nsecond-key: b",
  });
  expect(app.inlay(["print", "--name", "app", "--format", "yaml", "--origins"]).stdout).toBe(
    'keys:\n  "[redacted]": "[redacted]" # keys.yaml:1:12\n  "[redacted] 2": "[redacted]" # keys.yaml:2:13\n',
  );
});

test.each(["json", "yaml"])("print --reveal as %s loads back to the same values", async (format) => {
  const texts = [
    "no",
    "007",
    "1e3",
    "",
    " x",
    "a: b",
    "a #b",
    "- x",
    "~",
    "2024-01-01",
    "$${A} $$${B}",
    "\u0085\u007f\u2028\ufeff\u00a0",
    "“x”",
    AWKWARD,
  ];
  const value = {
    password: "p",
    texts,
    keys: Object.fromEntries([...texts, "<<", "$$file", "$$$unset"].map((key) => [key, [[], {}, [[null]]]])),
  };
  const app = project({
    "in.json5": `{value: ${JSON.stringify(value)}, numbers: [12345678901234567890, 1e20, -0, 1.5, -Infinity]}`,
  });
  for (const origins of [[], ["--origins"]]) {
    app.write({
      [`out.${format}`]: app.inlay(["print", "in.json5", "--reveal", "--format", format, ...origins]).stdout,
    });
    expect(await app.config({ file: `out.${format}` })).toEqual(await app.config({ file: "in.json5" }));
  }
});

test("explain shows a value, its origin and what it overrode", () => {
  const { run } = shop(FILES);
  expect(run("explain port", { APP_PORT: "81" }).stdout).toBe(
    "port = 81\n  from environment variable APP_PORT\n  over 80 from app.config.yaml:1:7\n  over 3000 from defaults\n",
  );
  expect(JSON.parse(run("explain db.password --json").stdout).value).toBe("[redacted]");
  expect(run("explain db.ulr")).toMatchObject({ status: 2, stderr: expect.stringContaining('"db.url"') });
});

test("tree shows the layers and includes, also as a diagram that any file name leaves whole", () => {
  const { app, run } = shop(FILES);
  expect(run("tree", { APP_PORT: "1" }).stdout.split("\n")).toEqual([
    "app (lowest layer first)",
    "├─ app.config.yaml",
    "│  └─ db.yaml",
    "│     └─ pw",
    "└─ environment variable APP_PORT",
    "",
  ]);
  const name = 'a"]|b`<i>\n#;.json';
  app.write({ "c.json": { $file: name }, [name]: "{}" });
  const [head, ...lines] = app.inlay(["tree", "c.json", "--mermaid"]).stdout.trimEnd().split("\n");
  expect([head, lines.length]).toEqual(["flowchart LR", 5]);
  for (const line of lines) expect(line).toMatch(/^ {2}n\d(?:\["(?:[\w ./:()-]|#\d+;)+"\]| (?:-->|== \d ==>) n\d)$/);
});

test("schema prints the JSON Schema, by mode and for a part", () => {
  const { run } = shop();
  expect(JSON.parse(run("schema").stdout).properties).toHaveProperty("$file");
  expect(JSON.parse(run("schema --mode input --at db").stdout)).toMatchObject({ type: "object", required: ["url"] });
});

test("env parses as dotenv, and copied as it is changes nothing", () => {
  const { app, run } = shop(FILES);
  const { stdout } = run("env");
  expect(stdout).toContain("# Where to listen\n# port: number; default 3000\nAPP_PORT=\n");
  expect(Object.keys(parseDotenv(stdout))).toEqual([
    "APP_PORT",
    "APP_DB_URL",
    "APP_DB_PASSWORD",
    "APP_DB_WAIT",
    "APP_MAIL_HOST",
    "APP_A_B_C_D_I_E_I_X_1_F",
  ]);
  app.write({ ".env": stdout });
  expect(run("print --dotenv")).toEqual(run("print"));
});

test("docs is a Markdown table that keeps awkward text as text", () => {
  const [table, ...others] = marked.lexer(shop().run("docs").stdout);
  expect([table.type, table.rows.length, others]).toEqual(["table", 6, []]);
  expect(table.rows[0].map(({ text }) => text)).toEqual([
    "`port`",
    "number",
    "`3000`",
    "`APP_PORT`",
    "Where to listen",
  ]);
  expect(marked.parseInline(table.rows[5][4].text)).toBe(
    "a | b &quot;c&quot; `d` &lt;i&gt;*e*&lt;/i&gt; \\|<br>X=1<br># f",
  );
});

test("init writes a file that its editor schema accepts and that loads, and never overwrites", () => {
  const { app, run } = shop();
  const defaults = run("print", { DATABASE_URL: "u" });
  expect(run("init")).toMatchObject({ status: 0, stdout: "wrote app.config.yaml\nwrote app.schema.json\n" });
  const starter = app.read("app.config.yaml");
  expect(
    new Ajv({ strict: false, logger: false }).validate(JSON.parse(app.read("app.schema.json")), parseYaml(starter)),
  ).toBe(true);
  expect(run("print", { DATABASE_URL: "u" })).toEqual(defaults);
  expect(starter).toContain("# Where to listen\n# number; APP_PORT\nport: 3000\n");

  app.write({ "app.config.yaml": "mine: 1" });
  expect([run("init").status, app.read("app.config.yaml")]).toEqual([1, "mine: 1"]);
  const other = shop({ "app.config.toml": "" });
  expect([other.run("init").status, existsSync(other.app.path("app.config.yaml"))]).toEqual([1, false]);
});

test("watch prints each change and error as it comes", async () => {
  const app = project({ "c.yaml": "a: 1\ntoken: x" });
  const program = running([CLI, "watch", "c.yaml"], app.dir);
  await program.prints(/watching 1 file/);
  app.write({ "c.yaml": "a: [" });
  await program.prints(/error: 1 problem/);
  app.write({ "c.yaml": "a: 2\nb: [1]" });
  await program.prints(/~ a: 1 -> 2\n- token: "\[redacted\]"\n\+ b: \[1\]\n/);
  expect(app.inlay(["watch", "none.yaml"]).status).toBe(1);
});

test("explain says which layers were merged, and docs and env name the branch that needs a key", () => {
  const app = project({
    "app.config.yaml": "store: { type: s3, bucket: a }",
    "app.config.local.yaml": "store: { bucket: b }",
    "schema.mjs": `import * as v from "valibot";
      const branches = [{ type: v.literal("disk") }, { type: v.literal("s3"), bucket: v.string() }];
      export default { name: "app", schema: v.object({ store: v.variant("type", branches.map((one) => v.object(one))) }) };`,
  }).installed();
  const output = (...args) => app.inlay([...args, "--schema", "schema.mjs"]).stdout;
  expect(output("explain", "store")).toMatch(/\n {2}merged with .* from app\.config\.yaml:1/);
  expect(output("explain", "store.bucket")).toContain('  over "a"');
  expect(output("docs")).toContain('| `store.bucket` | string | required if type is "s3" |');
  expect(output("docs")).toMatch(/`store\.type` .* \| required \|/);
  expect(output("env")).toContain('store.bucket: string; required if type is "s3"');
});
