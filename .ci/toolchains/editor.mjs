// Holds the editor schema to yaml-language-server, which most editors use for YAML.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const own = createRequire(import.meta.url);

export async function checkEditor(app) {
  const require = createRequire(join(app, "main.mjs"));
  const v = require("valibot");
  const schema = v.object({
    port: v.number(),
    level: v.picklist(["info", "debug"]),
    hosts: v.array(v.string()),
    db: v.strictObject({ host: v.string() }),
    opens: v.pipe(v.string(), v.isoTime()),
    starts: v.pipe(v.string(), v.isoDateTime()),
  });
  const exported = JSON.stringify(require("inlay-config/json-schema").configJsonSchema(schema));
  const service = own("yaml-language-server").getLanguageService({
    schemaRequestService: async () => exported,
    workspaceContext: { resolveRelativePath: (path) => path },
  });
  service.configure({
    validate: true,
    customTags: ["!include scalar"],
    schemas: [{ uri: "file:///schema.json", fileMatch: ["*.yaml"] }],
  });
  let count = 0;
  const problems = async (text) => {
    const document = own("vscode-languageserver-textdocument").TextDocument.create(
      `file:///${count++}.yaml`,
      "yaml",
      1,
      text,
    );
    return (await service.doValidation(document, false))
      .map(({ message, source }) => `${message} (${source})`)
      .join("\n");
  };

  const variables = ["${PORT}", "${PORT-80}", "${PORT:?needed}", "${?PORT}", "${self:db.port}", "${vault:a/b#c}"];
  const good = [
    'opens: "09:30"',
    "starts: 2030-01-02T09:30",
    "port: { $file: port.txt }",
    "hosts: { $append: [a] }",
    "db:",
  ];
  for (const text of [...good, ...variables.map((variable) => `port: ${variable}`)])
    assert.equal(await problems(text), "", text);

  const bad = [
    'opens: "09:30:00Z"',
    "starts: 2030-01-02T09:30:00Z",
    "port: true",
    "port: http",
    "port: { a: 1 }",
    "level: loud",
    "hosts: a",
    "hosts: { a: 1 }",
    "db: { hots: a }",
    "db: 1",
  ];
  for (const text of bad) {
    const said = await problems(text);
    assert.notEqual(said, "", text);
    assert.doesNotMatch(said, /inlay-|\\\$\\\{/, text);
  }
}

/** The settings that `inlay schema --out` prints must give each YAML file its own keys. */
export async function checkEditorFiles(app) {
  const folder = join(app, "editor");
  const files = {
    "options.mjs": `import * as v from "valibot";
      const one = (key) => v.object({ [key]: v.optional(v.string()) });
      export default { name: "app", schema: v.object({ db: one("host"), cache: one("ttl"), routes: v.array(one("path")) }) };`,
    "app.config.yaml": "db: !include db.yaml\ncache: !include sub/db.yaml\nroutes: { $file: { glob: routes/*.yaml } }",
    ...{ "db.yaml": "", "sub/db.yaml": "", "routes/a.yaml": "path: /" },
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const args = [join(app, "node_modules/.bin/inlay"), "schema", "--schema", "options.mjs", "--out", "schemas"];
  const settings = JSON.parse(execFileSync(process.execPath, args, { cwd: folder, encoding: "utf8" }));
  const service = own("yaml-language-server").getLanguageService({
    schemaRequestService: async (url) => readFileSync(new URL(url), "utf8"),
    workspaceContext: { resolveRelativePath: (path) => path },
  });
  const urlOf = (file) => pathToFileURL(join(folder, file)).href;
  const schemas = Object.entries(settings["yaml.schemas"]).map(([file, fileMatch]) => ({
    uri: urlOf(file),
    fileMatch,
  }));
  service.configure({ completion: true, schemas });
  const wanted = {
    "db.yaml": "host",
    "sub/db.yaml": "ttl",
    "routes/new.yaml": "path",
    "app.config.test.yaml": "db,cache,routes",
  };
  for (const [file, keys] of Object.entries(wanted)) {
    const document = own("vscode-languageserver-textdocument").TextDocument.create(urlOf(file), "yaml", 1, "");
    const { items } = await service.doComplete(document, { line: 0, character: 0 }, false);
    assert.equal(
      items.flatMap(({ label }) => (label.startsWith("$") || label.includes(" ") ? [] : label)).join(),
      keys,
      file,
    );
  }
}
