// The VS Code extension. It starts the project's own `inlay lsp`, and knows nothing of configs itself.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type ExtensionContext, RelativePattern, type WorkspaceFolder, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

const FILES =
  "**/{*.yaml,*.yml,*.json,*.jsonc,*.json5,*.toml,*.ini,*.xml,*.csv,*.tsv,*.jsonl,*.cfg,*.conf,*.properties,*.env,.env*,.*rc}";
const clients = new Map<string, LanguageClient>();

/** The `inlay` that the first package with the `inlay` key has installed. */
async function commandIn(folder: WorkspaceFolder): Promise<string | undefined> {
  for (const manifest of await workspace.findFiles(
    new RelativePattern(folder, "**/package.json"),
    "**/node_modules/**",
  )) {
    try {
      if (JSON.parse(Buffer.from(await workspace.fs.readFile(manifest)).toString()).inlay === undefined) continue;
      const require = createRequire(manifest.fsPath);
      const installed = require.resolve("inlay-config/package.json");
      return join(dirname(installed), require(installed).bin.inlay);
    } catch {
      // The package is broken, or has not been installed yet.
    }
  }
  return undefined;
}

/** The server runs the project's own code, so it starts only in a trusted workspace. */
async function startAll(): Promise<void> {
  for (const folder of workspace.isTrusted ? (workspace.workspaceFolders ?? []) : []) {
    const module = clients.has(folder.uri.fsPath) ? undefined : await commandIn(folder);
    if (module === undefined || clients.has(folder.uri.fsPath)) continue;
    const documentSelector = [{ scheme: "file", pattern: { baseUri: folder.uri.toString(), pattern: FILES } }];
    const server = { module, args: ["lsp"], transport: TransportKind.stdio };
    const client = new LanguageClient("inlay", "inlay-config", server, { documentSelector, workspaceFolder: folder });
    clients.set(folder.uri.fsPath, client);
    await client.start();
  }
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  subscriptions.push(
    workspace.onDidGrantWorkspaceTrust(startAll),
    workspace.onDidSaveTextDocument(({ fileName }) => fileName.endsWith("package.json") && startAll()),
    workspace.onDidChangeWorkspaceFolders(async ({ removed }) => {
      for (const { uri } of removed) {
        await clients.get(uri.fsPath)?.stop();
        clients.delete(uri.fsPath);
      }
      await startAll();
    }),
  );
  await startAll();
}

export async function deactivate(): Promise<void> {
  await Promise.all([...clients.values()].map((client) => client.stop()));
}
