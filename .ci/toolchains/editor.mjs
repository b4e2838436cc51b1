// Holds the editor schema to yaml-language-server, which most editors use for YAML.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";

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
