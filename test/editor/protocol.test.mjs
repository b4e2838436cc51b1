import { describe, expect, onTestFinished, test } from "vitest";
import { languageClient } from "../support/language-client.mjs";
import { project } from "../support/project.mjs";
import { eventually } from "../support/running.mjs";

const OPTIONS = `import { alias } from "inlay-config/schema"; import * as v from "valibot"; const o = v.optional;
  const db = v.object({ poolSize: o(v.pipe(v.number(), v.description("Connections to keep")), 5), host: alias(o(v.string()), "server", { deprecated: true }), password: o(v.string()) });
  const store = v.variant("type", [v.object({ type: v.literal("disk"), dir: o(v.string()) }), v.object({ type: v.literal("s3"), bucket: o(v.string()) })]);
  const schema = v.object({ db: o(db), store: o(store), level: o(v.picklist(["debug", "info"])), url: o(v.string()), hosts: o(v.array(v.object({ ip: v.string() }))) });
  const fails = () => process.exit(9);
  export default { name: "app", dotenv: true, schema, resolvers: { vault: fails }, sources: [{ name: "s", load: fails }] };`;
const FILES = {
  "package.json": { inlay: { schema: "./options.mjs" } },
  "options.mjs": OPTIONS,
  "app.config.yaml": "db: { $file: db.yaml }\nlevel: info\nurl: ${self:db.host}/${vault:x}\n",
  "db.yaml": "poolSize: 10\nhost: localhost\npassword: PLANTED-1\n",
  "app.config.production.toml": "[db]\npoolSize = 20\n",
  "app.config.staging.json": "{}",
};

async function editing(files, prefix = "") {
  const app = project(
    Object.fromEntries(Object.entries({ ...FILES, ...files }).map(([name, text]) => [prefix + name, text])),
  ).installed();
  const client = await languageClient(app.dir);
  let sent = "";
  client.server.stdout.on("data", (chunk) => (sent += chunk));
  onTestFinished(() => {
    client.stop();
    expect(sent).not.toContain("PLANTED");
  });
  const brief = (name) =>
    (client.diagnostics.get(name) ?? []).map(({ range, message }) => [client.textAt(name, range), message]);
  const places = (locations) => locations.map(({ uri, range }) => `${client.nameOf(uri)}:${range.start.line + 1}`);
  return { app, ...client, brief, places };
}

describe("diagnostics", () => {
  test("come from unsaved text, at the value or key itself, once, and name the profiles that alone have them", async () => {
    const { type, brief, close } = await editing();
    await type("db.yaml", "poolSize: many\nhots: x\npassword: [PLANTED-2]\n");
    expect(brief("db.yaml").sort()).toEqual([
      ["hots", 'db.hots: unknown key; did you mean "host"?'],
      ["many", 'db.poolSize: expected a number, got "many" (with no profile, staging)'],
      ["password", "db.password: expected a string, got a list"],
    ]);
    close("db.yaml");
    await eventually(() => expect(brief("db.yaml")).toEqual([]));
  });

  test.each([
    ["app.config.staging.json", '\ufeff{ "url": "😀😀", "level": "loud" }', '"loud"'],
    ["app.config.production.toml", 'url = "😀"\r\ndb = { host = "😀", poolSize = "x" }\r\n', '"x"'],
    ["app.config.local.ini", "[db]\r\npoolSize = x ; note\r\n", "x"],
    ["app.config.local.json5", "{ db: { prot: 1 } }", "prot"],
    [".env", "A=1\nexport APP_LEVEL=loud # note", "loud"],
    ["db.yaml", "host: [\npassword: PLANTED-3", "["],
  ])("mark the faulty text in %s: %j", async (name, text, marked) => {
    const { type, brief } = await editing({ [name]: FILES[name] ?? "" });
    await type(name, text);
    expect(brief(name).map(([range]) => range)).toEqual([marked]);
  });

  test("cover closed files, local overlays, new profiles and other formats, as the disk changes, in a package of a workspace", async () => {
    const { app, brief } = await editing({ "app.config.local.xml": "<c><level>loud</level></c>" }, "services/a/");
    await eventually(() =>
      expect(brief("services/a/app.config.local.xml")).toEqual([["loud", expect.stringContaining("(with local)")]]),
    );
    app.write({ "services/a/app.config.qa.yaml": "level: 1", "services/a/app.config.local.xml": "<c/>" });
    await eventually(() =>
      expect([brief("services/a/app.config.qa.yaml").length, brief("services/a/app.config.local.xml")]).toEqual([
        1,
        [],
      ]),
    );
  });
});

test.each([
  ["throws", 'throw new Error("no good: pg://u:PLANTED@h")', /no good/],
  ["exits", "process.exit(3)", /exit code 3/],
  ["hangs", "for (;;);", /has not finished/],
])(
  "an options module that %s gives one diagnostic, and an edit of what it imports takes effect",
  async (_, code, message) => {
    const { app, diagnostics, ask, type } = await editing({
      "options.mjs": `import "./more.mjs";\n${OPTIONS}`,
      "more.mjs": code,
    });
    await eventually(() =>
      expect([...diagnostics.values()].flat()).toMatchObject([{ message: expect.stringMatching(message) }]),
    );
    expect(await ask("hover", "db.yaml")).toBeNull();
    app.write({ "more.mjs": 'console.log("noise"); (await import("node:fs")).writeSync(1, "more noise");' });
    await eventually(() => expect([...diagnostics.values()].flat()).toEqual([]));
    expect(await type("db.yaml", "poolSize: x")).not.toEqual([]);
  },
);

test("hover has the description, type, default, variable, and each profile's value with a link", async () => {
  const { ask } = await editing();
  const { value } = (await ask("hover", "db.yaml", "poolSize")).contents;
  expect(value).toMatch(
    /db\.poolSize.*number.*Connections to keep.*Default: `5`.*APP_DB_POOL_SIZE.*no profile \| `10`.*production \| `20` \| \[.*app\.config\.production\.toml#L2\).*staging \| `10`/s,
  );
  for (const [name, near] of [
    ["db.yaml", "password"],
    ["app.config.yaml", "db"],
  ])
    expect((await ask("hover", name, near)).contents.value).toContain("[redacted]");
  expect((await ask("hover", "app.config.yaml", "url")).contents.value).toContain("${vault:x}");
});

test("hints, definition, links and references", async () => {
  const { ask, places, nameOf } = await editing({ ".env.staging": "APP_DB_POOL_SIZE=1" });
  expect(await ask("inlayHint", "db.yaml")).toMatchObject([
    { position: { line: 0, character: 12 }, label: "overridden in production, staging" },
  ]);
  expect([
    places(await ask("definition", "app.config.yaml", "db.yaml")),
    places(await ask("definition", "app.config.yaml", "self")),
  ]).toEqual([["db.yaml:1"], ["db.yaml:2"]]);
  expect((await ask("documentLink", "app.config.yaml")).map(({ target }) => nameOf(target))).toEqual([
    "db.yaml",
    "db.yaml",
  ]);
  expect(places(await ask("references", "db.yaml", "poolSize"))).toEqual([
    "db.yaml:1",
    "app.config.production.toml:2",
    ".env.staging:1",
  ]);
});

test("completion, in text that does not parse", async () => {
  const { type, ask } = await editing({
    "app.config.staging.json": "{}",
    "app.config.local.ini": "",
    ".env": "",
    "sub/x.yaml": "",
  });
  const DB = "poolSize host password";
  for (const [name, text, labels] of [
    ["db.yaml", "host: x\npoo|\n", "poolSize password"],
    ["db.yaml", "|", DB],
    ["db.yaml", "host: [\npo|", DB],
    ["app.config.yaml", "store:\n  type: s3\n  b|\nlevel: info", "bucket"],
    ["app.config.yaml", "store:\n  type: |", "disk s3"],
    ["app.config.yaml", "store:\n  |", "type dir bucket"],
    ["app.config.yaml", "db: { host: x, p|", "poolSize password"],
    ["app.config.yaml", "hosts:\n  - |", "ip"],
    ["app.config.yaml", "level: d|", "debug info"],
    ["app.config.yaml", "db:\n  $file: sub/|", "x.yaml"],
    ["app.config.yaml", "db: { $file: { path: sub/|", "x.yaml"],
    ["app.config.yaml", "db: { host: x }\nurl: http://${self:db.|", "host poolSize password"],
    ["app.config.staging.json", '{\n  "db": {\n    "host": "x"\n    "po|\n  }\n}', "poolSize password"],
    ["app.config.staging.json", '{ "db": { "|": 1 } }', DB],
    ["app.config.staging.json", '{ "level": "|', "debug info"],
    ["app.config.production.toml", "[db]\npo|", DB],
    ["app.config.production.toml", "db.|", DB],
    ["app.config.production.toml", "level = 'info'\nurl = 'x'\n[|", "db store hosts"],
    ["app.config.local.ini", "[store]\ntype = disk\n|", "dir"],
    [
      ".env",
      "APP_URL=x\nAPP_D|",
      "APP_DB_POOL_SIZE APP_DB_HOST APP_DB_PASSWORD APP_STORE_TYPE APP_STORE_DIR APP_STORE_BUCKET APP_LEVEL APP_HOSTS",
    ],
    [".env", "APP_LEVEL=|", "debug info"],
  ]) {
    type(name, text.replace("|", ""));
    expect((await ask("completion", name, text.indexOf("|"))).map(({ label }) => label).join(" "), text).toBe(labels);
    type(name, FILES[name] ?? "");
  }
});

test.each([
  ["db.yaml", "poolSzie: 1", "poolSzie", "poolSize"],
  ["app.config.staging.json", '{ "db": { "server": "x" } }', '"server"', '"host"'],
  ["app.config.production.toml", 'db.server = "x"', "server", "host"],
])("a quick fix corrects a mistyped key in %s", async (name, text, old, newText) => {
  const { type, ask, textAt } = await editing();
  await type(name, text);
  const [[edit]] = Object.values((await ask("codeAction", name, old))[0].edit.changes);
  expect([textAt(name, edit.range), edit.newText]).toEqual([old, newText]);
});

test("an answer for text that has since changed is dropped", async () => {
  const { type, ask } = await editing();
  await type("db.yaml");
  const late = ask("hover", "db.yaml", "host");
  const diagnostics = type("db.yaml", "\n\nhost: x");
  await expect(late).rejects.toMatchObject({ code: -32801 });
  expect(await diagnostics).toEqual([]);
});
