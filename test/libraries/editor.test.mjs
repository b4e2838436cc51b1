import { configJsonSchema } from "inlay-config/json-schema";
import { expect, test } from "vitest";
import { getLanguageService, TextDocument } from "vscode-json-languageservice";
import { schema } from "../../config-examples/shop/schema.mjs";

const service = getLanguageService({});
service.configure({ schemas: [{ uri: "inlay://shop", fileMatch: ["*.json"], schema: configJsonSchema(schema) }] });

/** `|` marks the cursor. */
function open(marked) {
  const document = TextDocument.create("file:///shop.config.json", "json", 1, marked.replace("|", ""));
  return [document, document.positionAt(marked.indexOf("|")), service.parseJSONDocument(document)];
}

async function problems(text) {
  const [document, , parsed] = open(text);
  return (await service.doValidation(document, parsed)).map(({ message }) => message);
}

test("an editor completes keys and values", async () => {
  const labels = async (text) => (await service.doComplete(...open(text))).items.map(({ label }) => label);
  expect(await labels("{|}")).toEqual(expect.arrayContaining(["port", "db", "$file"]));
  expect(await labels('{"db": {|}}')).toEqual(expect.arrayContaining(["host", "poolSize", "$file"]));
  expect(await labels('{"logLevel": |}')).toContain('"warn"');
});

test("an editor shows descriptions", async () => {
  expect((await service.doHover(...open('{"db": {"ho|st": "h"}}'))).contents.join("")).toContain(
    "The primary database server",
  );
});

test("an editor accepts $file and variables, and flags a wrong type", async () => {
  expect(await problems('{"port": "${PORT}", "db": {"$file": "db.toml", "password": {"$file": "pw.txt"}}}')).toEqual(
    [],
  );
  expect(await problems('{"db": {"poolSize": true}}')).toEqual([expect.stringMatching(/Incorrect type.*integer/)]);
});
