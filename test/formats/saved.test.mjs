import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const NAME = "Café d’été €5";
const Item = v.object({ name: v.string(), size: v.number() });
const item = { name: NAME, size: 7 };

/** In each, the size is on the second line. */
const CLEAN = {
  json: `{"name": "${NAME}",\n"size": 7}\n`,
  json5: `{name: "${NAME}",\nsize: 7}\n`,
  yaml: `name: ${NAME}\nsize: 7\n`,
  toml: `name = "${NAME}"\nsize = 7\n`,
  ini: `name = ${NAME}\nsize = 7\n`,
  xml: `<c><name>${NAME}</name>\n<size>7</size></c>\n`,
  env: `name=${NAME}\nsize=7\n`,
  csv: `name,size\n${NAME},7\n`,
  tsv: `name\tsize\n${NAME}\t7\n`,
  jsonl: `\n{"name": "${NAME}", "size": 7}\n`,
};

const utf16 = (text) => Buffer.from(text, "utf16le");
const windows1252 = (text) => Buffer.from(text.replace("’", "\x92").replace("€", "\x80"), "latin1");

const SAVED = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 LE": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 without a mark": utf16,
  "Windows-1252": windows1252,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no final line end": (text) => text.trimEnd(),
};

describe.each(Object.entries(CLEAN))("%s", (extension, clean) => {
  const isList = /sv|jsonl/.test(extension);
  const options = { schema: isList ? v.array(Item) : Item };
  const expected = isList ? [item] : item;

  test.each(Object.entries(SAVED))("with %s gives the same result and the same lines", async (how, save) => {
    const { config, warnings } = await single(extension, save(clean), options).load();
    expect(config).toEqual(expected);
    expect(warnings.map(({ code }) => code)).toEqual(how === "Windows-1252" ? ["encoding"] : []);
    expect((await single(extension, save(clean.replace("7", '"x"')), options).issue()).origin.line).toBe(2);
  });

  test("with its extension in capitals gives the same result", async () => {
    expect(await single(extension.toUpperCase(), clean, options).config()).toEqual(expected);
  });

  test("with a no-break space after a key gives the same result, or says so", async () => {
    const outcome = await single(extension, clean.replace(/size"?/, "$&\u00a0"), options)
      .config()
      .catch((error) => error.message);
    if (typeof outcome === "string") expect(outcome).toContain("no-break space");
    else expect(outcome).toEqual(expected);
  });

  test("in a code fence says so", async () => {
    expect((await single(extension, `\`\`\`${extension}\n${clean}\`\`\`\n`, options).issue()).message).toContain(
      "code fence",
    );
  });

  test("with one stray byte among UTF-8 names the line", async () => {
    const bytes = Buffer.from(clean);
    bytes[bytes.lastIndexOf("7")] = 0xe9;
    expect(await single(extension, bytes, options).issue()).toMatchObject({ code: "encoding", origin: { line: 2 } });
  });
});

test.each([
  ["windows-1251", "cceef1eae2e0", "Москва"],
  ["shift_jis", "938c8b9e", "東京"],
  ["gbk", "b1b1bea9", "北京"],
  ["windows-1250", "a3f3649f", "Łódź"],
  ["windows-1253", "c1e8deede1", "Αθήνα"],
])("%s is refused until the encoding option names it", async (encoding, hex, city) => {
  const app = project({
    "app.config.yaml": Buffer.concat([Buffer.from("b: { $file: b.yaml }\ncity: "), Buffer.from(hex, "hex")]),
    "b.yaml": "é",
  });
  expect(await app.issue()).toMatchObject({
    code: "encoding",
    origin: { line: 2 },
    message: expect.stringContaining('"encoding" option'),
  });
  expect(await app.config({ encoding })).toEqual({ b: "é", city });
});

test.each(["informação", "Größe", "“naïve” – £5", "¿Qué año?", "à 20°C, 5 m²", "L'HÔTEL ÉLYSÉE", "þýðing"])(
  "%s reads as Western text",
  async (text) => {
    const bytes = Buffer.from(`a = x ${text}`.replace("“", "\x93").replace("”", "\x94").replace("–", "\x96"), "latin1");
    expect(await single("ini", bytes).config()).toEqual({ a: `x ${text}` });
  },
);

test("XML's declaration names its encoding, unless the bytes show that it is out of date", async () => {
  const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><c a="`;
  const cyrillic = Buffer.concat([Buffer.from(xml("windows-1251")), Buffer.from("c4e0", "hex"), Buffer.from('"/>')]);
  expect(await single("xml", cyrillic).load()).toMatchObject({ config: { a: "Да" }, warnings: [] });
  expect(await single("xml", `${xml("utf-16")}é"/>`).config()).toEqual({ a: "é" });
});

test("a binary file is refused, unless it is included as base64", async () => {
  const app = project({ "app.config.json": { a: { $file: "k.bin" } }, "k.bin": Buffer.from([1, 0, 2]) });
  expect((await app.issue()).code).toBe("encoding");
  app.write({ "app.config.json": { a: { $file: { path: "k.bin", format: "base64" } } } });
  expect(await app.config()).toEqual({ a: "AQAC" });
});

test.each(["a:\n\u00a0\u00a0b: 1", "a:\u00a01", "a:\u00a01\nb: 2", "a:\n  -\u00a0x"])(
  "YAML whose structure a no-break space changes is refused: %j",
  async (text) => {
    expect((await single("yaml", text).issue()).message).toContain("no-break space");
  },
);

test("curly quotes are named as the cause, or warned of where they parse", async () => {
  expect((await single("json", "{“a”: 1}").issue()).message).toContain("curly quotes");
  expect((await single("yaml", "a: “x”").load()).warnings[0].message).toContain("curly quotes");
});

describe("a table from a spreadsheet", () => {
  const schema = v.array(v.object({ itemName: v.string(), price: v.number() }));
  test.each([
    ["Item Name;PRICE\na;1,5\n", 2],
    ["sep=|\nitem_name|price\na|1.5", 3],
    ["Price list\n\n item-name , price\na, 1.5", 4],
    ["Price list;;\nExported;today;\n;;\nitemName;price;note;\n\na;1,5;;\n;;\n", 6],
    ["itemName\tprice\na\t1.5", 2],
    ["itemName\tprice\na\t1,5", 2],
    ['"itemName","price",,\n,,,\n"a","1.5",,', 3],
  ])("is read, and its values have the right line: %j", async (text, line) => {
    const { config, explain } = await single("csv", text, { schema }).load();
    expect(config).toEqual([{ itemName: "a", price: 1.5 }]);
    expect(explain("0.price").origin.line).toBe(line);
  });

  test.each(["itemName;price\na;1,234", 'itemName,price\na,"1,234"', "itemName;price\na;1.234\nb;0,5"])(
    "is refused if a number can be read in two ways: %j",
    async (text) => {
      expect(await single("csv", text, { schema }).issue()).toMatchObject({
        origin: { line: 2 },
        message: expect.stringContaining("ambiguous"),
      });
    },
  );

  test("a comma stays a comma where text is asked for", async () => {
    expect(await single("csv", "itemName;price\n1,234;1.234,5", { schema }).config()).toEqual([
      { itemName: "1,234", price: 1234.5 },
    ]);
  });
});
