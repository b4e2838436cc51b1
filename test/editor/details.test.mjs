import { spawn } from "node:child_process";
import { describe, expect, onTestFinished, test } from "vitest";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { repository } from "../support/git.mjs";
import { languageClient } from "../support/language-client.mjs";
import { CLI, project, service } from "../support/project.mjs";
import { eventually } from "../support/running.mjs";
import { HAS_SOPS, withKey } from "../support/sops.mjs";

const ENTRIES = `port: v.optional(v.number()), other: v.optional(v.number()),
  a: v.optional(v.object({ x: v.optional(v.number()), y: v.optional(v.number()) })),
  b: v.optional(v.object({ x: v.optional(v.number()), y: v.optional(v.number()) })),
  db: v.optional(v.object({ host: v.string(), pool: v.optional(v.number()), login: v.object({ user: v.string() }) }))`;
const MAIN = "app.config.yaml";
const SNIPPETS = { textDocument: { completion: { completionItem: { snippetSupport: true } } } };

async function editing(files, { more, capabilities, app = service(ENTRIES, files, more), dir = app.dir } = {}) {
  const client = await languageClient(dir, {}, capabilities);
  onTestFinished(() => client.stop());
  /** The texts that are offered at the `|`, by their labels. */
  const offers = async (name, text) => {
    await client.type(name, text.replace("|", ""));
    const items = await client.ask("completion", name, text.indexOf("|"));
    return Object.fromEntries(items.map(({ label, textEdit }) => [label, textEdit.newText]));
  };
  const hover = async (name, near) => (await client.ask("hover", name, near))?.contents;
  return { ...client, offers, hover };
}

describe("completion", () => {
  test("takes a file's format from the load", async () => {
    const { offers } = await editing(
      { "app.conf": "port: 1\n" },
      { more: 'file: { path: "app.conf", format: "yaml" }' },
    );
    expect(await offers("app.conf", "a:\n  |")).toEqual({ x: "x: ", y: "y: " });
  });

  test.each([
    ["yaml", "|", "port: ", "db:\n  host: $1\n  login:\n    user: $2"],
    ["yaml", "{ | }", "port: ", "db: { host: $1, login: { user: $2 } }"],
    ["json", "{\n  |\n}", '"port": ', '"db": {\n  "host": $1,\n  "login": {\n    "user": $2\n  }\n}'],
    ["toml", "|", "port = ", "db.host = $1\ndb.login.user = $2"],
    ["ini", "[|]", "port", "db]\nhost = $1\nlogin.user = $2"],
  ])("in %s at %j, a key brings its sign, and a section its required keys", async (format, text, port, db) => {
    const file = `app.config.${format}`;
    const { offers } = await editing({ [file]: format === "json" ? "{}" : "" }, { capabilities: SNIPPETS });
    expect(await offers(file, text)).toMatchObject({ port, db });
  });

  test("gives plain text to a client that takes no snippet, and no second colon", async () => {
    const { offers } = await editing({ [MAIN]: "" });
    expect((await offers(MAIN, "|")).db).toBe("db:\n  host: \n  login:\n    user: ");
    expect((await offers(MAIN, "po|: 1")).port).toBe("port");
  });

  test("offers the keys that << brings in", async () => {
    const { offers } = await editing({ [MAIN]: "" });
    expect(Object.keys(await offers(MAIN, "a: &a { x: 1, y: 2 }\nb:\n  <<: *a\n  y: 3\n  |"))).toEqual(["x"]);
  });
});

describe("hover", () => {
  const text = "other: &p 80\nport: *p\n";

  test("on an alias is about the alias' key, and on an anchor about the anchor's", async () => {
    const { type, hover } = await editing({ [MAIN]: text });
    await type(MAIN);
    const titles = [];
    for (const near of ["port", "*p", "other", "80"]) titles.push((await hover(MAIN, near)).value.split("\n")[0]);
    expect(titles).toEqual(["**`port`**: number", "**`port`**: number", "**`other`**: number", "**`other`**: number"]);
  });

  test.each([
    ["other: &p 80\nport: *p\n", "other"],
    ["other: &p '80'\nport: *p\n", "other"],
    ["a: &p # shared\n  x: 1\nb: *p\n", "a"],
    ["a: { x: &p 1 }\nb:\n  x: *p\n", "a.x"],
  ])("on the anchor's own name in %j is about %s", async (yaml, key) => {
    const { type, hover } = await editing({ [MAIN]: yaml });
    await type(MAIN);
    expect((await hover(MAIN, "&p")).value).toMatch(`**\`${key}\`**`);
  });

  test("is plain text for a client that takes no Markdown, also past the end of a line", async () => {
    const capabilities = { textDocument: { hover: { contentFormat: ["plaintext"] } } };
    const { type, connection, uriOf } = await editing({ [MAIN]: "port: 1\n" }, { capabilities });
    await type(MAIN);
    const { contents } = await connection.sendRequest("textDocument/hover", {
      textDocument: { uri: uriOf(MAIN) },
      position: { line: 0, character: 99 },
    });
    expect(contents).toEqual({
      kind: "plaintext",
      value: `port: number\n\nVariable: APP_PORT\n\nno profile: 1 (${MAIN}:1:7)`,
    });
  });
});

describe.runIf(process.platform !== "win32")("through a symbolic link", () => {
  test("a workspace gets its answers under the editor's own URIs", async () => {
    const app = service(ENTRIES, { [MAIN]: "a: { $file: a.yaml }\n", "a.yaml": "x: bad\n" });
    const links = project();
    links.link("here", app.dir);
    const { type, hover, ask, uriOf, diagnostics } = await editing({}, { app, dir: links.path("here") });
    expect(await type(MAIN, "a: { $file: a.yaml }\nport: many\n")).toMatchObject([
      { message: expect.stringContaining('"many"') },
    ]);
    await eventually(() => expect(diagnostics.get("a.yaml")).toHaveLength(1));
    expect((await hover(MAIN, "port")).value).toContain(uriOf(MAIN));
    expect(await ask("definition", MAIN, "a.yaml")).toMatchObject([{ uri: uriOf("a.yaml") }]);
  });

  test("the target of an include gets diagnostics for its unsaved text, and hover", async () => {
    const app = service(ENTRIES, { [MAIN]: "a: { $file: link.yaml }\n", "real/a.yaml": "x: 1\n" });
    app.link("link.yaml", "real/a.yaml");
    const { type, hover } = await editing({}, { app });
    expect(await type("real/a.yaml", "x: many\n")).toMatchObject([{ message: expect.stringContaining("a.x") }]);
    expect((await hover("real/a.yaml", "x")).value).toContain("a.x");
  });
});

test.runIf(HAS_SOPS)("a plain value that is edited by hand in a SOPS file gets an error", async () => {
  const app = service(ENTRIES, { ".gitignore": "node_modules" }, "sops: true");
  withKey(app).encrypt(MAIN, "other: 1\nport: 2\n", "--encrypted-regex", "^other$");
  repository(app);
  const { type } = await editing({}, { app });
  expect(await type(MAIN)).toEqual([]);
  expect(await type(MAIN, app.read(MAIN).replace("port: 2", "port: 3"))).toMatchObject([
    { range: { start: { line: 1 } }, message: expect.stringContaining("edited by hand") },
  ]);
});

test("a request before initialize, or after shutdown, gets the protocol's error", async () => {
  const server = spawn(process.execPath, [CLI, "lsp", "--stdio"]);
  onTestFinished(() => server.kill());
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.listen();
  const hover = () =>
    connection.sendRequest("textDocument/hover", {
      textDocument: { uri: "untitled:a" },
      position: { line: 0, character: 0 },
    });
  await expect(hover()).rejects.toMatchObject({ code: -32002 });
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
  expect(await hover()).toBe(null);
  await connection.sendRequest("shutdown");
  await expect(hover()).rejects.toMatchObject({ code: -32600 });
  const exited = new Promise((resolve) => server.on("exit", resolve));
  await connection.sendNotification("exit");
  expect(await exited).toBe(0);
});
