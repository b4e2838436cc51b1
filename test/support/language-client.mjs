import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-jsonrpc/node";

const CLI = fileURLToPath(new URL("../../dist/cli-main.js", import.meta.url));

/** Starts `inlay lsp` on a folder, as an editor that watches no files would. Files are named from that folder. */
export async function languageClient(dir, env = {}, capabilities = {}) {
  const server = spawn(process.execPath, [CLI, "lsp", "--stdio"], {
    env: { PATH: process.env.PATH, ...env },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const connection = createMessageConnection(server.stdout, server.stdin);
  const uriOf = (name) => pathToFileURL(join(dir, name)).href;
  const nameOf = (uri) => relative(dir, fileURLToPath(uri));
  const [diagnostics, texts] = [new Map(), new Map()];
  let [version, onPublished] = [0, () => {}];
  connection.onNotification("textDocument/publishDiagnostics", (published) => {
    diagnostics.set(nameOf(published.uri), published.diagnostics);
    onPublished(published);
  });
  connection.listen();
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: pathToFileURL(dir).href,
    capabilities,
  });
  await connection.sendNotification("initialized", {});
  const textOf = (name) => texts.get(name) ?? readFileSync(join(dir, name), "utf8");
  const client = {
    server,
    connection,
    uriOf,
    diagnostics,
    nameOf,
    /** Opens a file, or changes its unsaved text. Resolves when the diagnostics for that text have come. */
    type(name, text = textOf(name)) {
      const textDocument = { uri: uriOf(name), version: ++version };
      if (texts.has(name))
        connection.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ text }] });
      else
        connection.sendNotification("textDocument/didOpen", {
          textDocument: { ...textDocument, languageId: "", text },
        });
      texts.set(name, text);
      return new Promise((resolve) => {
        onPublished = (published) => published.version === textDocument.version && resolve(published.diagnostics);
      });
    },
    close: (name) =>
      texts.delete(name) &&
      connection.sendNotification("textDocument/didClose", { textDocument: { uri: uriOf(name) } }),
    /** Asks at the start of `near` in a file's text, or at an offset. */
    ask(method, name, near = 0) {
      const lines = textOf(name)
        .slice(0, typeof near === "number" ? near : textOf(name).indexOf(near))
        .split("\n");
      const position = { line: lines.length - 1, character: lines.at(-1).length };
      const range =
        method === "inlayHint"
          ? { start: position, end: { line: 999, character: 0 } }
          : { start: position, end: position };
      return connection.sendRequest(`textDocument/${method}`, {
        textDocument: { uri: uriOf(name) },
        position,
        range,
        context: { diagnostics: [], includeDeclaration: true },
      });
    },
    /** The text of a range on one line. */
    textAt: (name, { start, end }) =>
      textOf(name)
        .split("\n")
        [start.line].slice(start.character, end.line === start.line ? end.character : undefined),
    stop() {
      // A notification may still be on its way to the pipe.
      server.stdin.write = (_, __, done) => done?.();
      connection.dispose();
      server.kill();
    },
  };
  return client;
}
