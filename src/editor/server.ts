// `inlay lsp`. It speaks the protocol, and asks each project's process for the answers.

import {
  type CodeAction,
  LSPErrorCodes,
  type Position,
  ResponseError,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { isTable, mapValues } from "../model/value.js";
import { connect } from "./connection.js";
import type { Abilities, Questions } from "./protocol.js";
import { Uris } from "./uris.js";
import { Workspace } from "./workspace.js";

const BOM = "\ufeff";

/** Never resolves: the protocol's `exit` ends the process. */
export function serve(): Promise<number> {
  const connection = connect();
  const documents = new TextDocuments(TextDocument);
  const uris = new Uris();
  const fileOf = (uri: string) => uris.fileOf(uri);
  let refreshesHints = false;
  let abilities: Abilities = { takesMarkdown: true, takesSnippets: false };

  /** Most editors hide a byte-order mark. One that sends it counts it as a character of the first line. */
  function markIn(uri: string): number {
    const document = documents.get(uri) ?? documents.get(uris.openAs(fileOf(uri) ?? "")[0] ?? "");
    return Number(document?.getText().startsWith(BOM) ?? false);
  }
  const shifted = ({ line, character }: Position, by: number) => ({
    line,
    character: Math.max(0, line === 0 ? character + by : character),
  });
  function forEditor<T>(answer: T, uri: string): T {
    const visit = (value: unknown, by: number): unknown => {
      if (typeof value === "string") return uris.inText(value);
      if (Array.isArray(value)) return value.map((item) => visit(item, by));
      if (!isTable(value)) return value;
      const { line, character } = value;
      if (typeof line === "number" && typeof character === "number") return shifted({ line, character }, by);
      return mapValues(value, (child) => visit(child, typeof value.uri === "string" ? markIn(value.uri) : by));
    };
    // Only positions and URIs change.
    return visit(answer, markIn(uri)) as T;
  }

  const workspace = new Workspace(
    (file, diagnostics) => {
      for (const uri of uris.allOf(file)) {
        const version = documents.get(uri)?.version;
        void connection.sendDiagnostics({
          uri,
          diagnostics: forEditor(diagnostics, uri),
          ...(version !== undefined && { version }),
        });
      }
    },
    () => void (refreshesHints && connection.languages.inlayHint.refresh().catch(() => {})),
  );

  /** The answers of the projects that read a file. */
  async function ask<Method extends keyof Questions>(method: Method, uri: string, position?: Position) {
    const file = fileOf(uri);
    const { revision } = workspace;
    const argument = position ? { file, position: shifted(position, -markIn(uri)), ...abilities } : file;
    // A method takes a spot if the request has a position, and else the file.
    const answers = await Promise.all(
      (file === undefined ? [] : workspace.projectsOf(file)).map((project) => project.ask(method, argument as never)),
    );
    if (revision !== workspace.revision) throw new ResponseError(LSPErrorCodes.ContentModified, "the text has changed");
    return forEditor(
      answers.filter((answer) => answer !== undefined),
      uri,
    );
  }
  const merged = <T>(lists: readonly T[][]) => [
    ...new Map(lists.flat().map((item) => [JSON.stringify(item), item])).values(),
  ];
  const at = <Method extends keyof Questions>(method: Method, { textDocument, position }: TextDocumentPositionParams) =>
    ask(method, textDocument.uri, position);

  connection.onInitialize(({ workspaceFolders, rootUri, capabilities }) => {
    for (const uri of workspaceFolders?.map((folder) => folder.uri) ?? [rootUri ?? ""]) {
      const folder = uris.addFolder(uri);
      if (folder !== undefined) workspace.folders.add(folder);
    }
    const { hover, completion } = capabilities.textDocument ?? {};
    abilities = {
      takesMarkdown: hover?.contentFormat?.includes("markdown") ?? true,
      takesSnippets: completion?.completionItem?.snippetSupport === true,
    };
    refreshesHints = capabilities.workspace?.inlayHint?.refreshSupport === true;
    connection.onInitialized(() => {
      workspace.start();
      if (!capabilities.workspace?.workspaceFolders) return;
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const { uri } of removed) workspace.folders.delete(fileOf(uri) ?? "");
        for (const folder of added.flatMap(({ uri }) => uris.addFolder(uri) ?? [])) workspace.folders.add(folder);
        workspace.search();
      });
    });
    return {
      serverInfo: { name: "inlay" },
      capabilities: {
        textDocumentSync: TextDocumentSyncKind.Incremental,
        hoverProvider: true,
        inlayHintProvider: true,
        definitionProvider: true,
        referencesProvider: true,
        documentLinkProvider: {},
        completionProvider: { triggerCharacters: [":", ".", "/", '"', "="] },
        codeActionProvider: { codeActionKinds: ["quickfix"] },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  });

  const edit = ({ uri }: TextDocument, text: string | undefined) => {
    const file = fileOf(uri);
    // A module runs only as it is saved, never half typed.
    if (file === undefined || /\.[cm]?[jt]sx?$/i.test(file)) return;
    if (text !== undefined) uris.open(uri, file);
    else {
      uris.close(uri);
      // It may have been open through a link that no load knows, and then nothing would clear its diagnostics later.
      if (!uris.allOf(file).includes(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
    }
    workspace.edit(file, text ?? documents.get(uris.openAs(file)[0] ?? "")?.getText());
  };
  documents.onDidChangeContent(({ document }) => edit(document, document.getText()));
  documents.onDidClose(({ document }) => edit(document, undefined));

  connection.onHover(async (request) => (await at("hover", request)).find(Boolean) ?? null);
  connection.onDefinition(async (request) => merged(await at("definition", request)));
  connection.onReferences(async (request) => merged(await at("references", request)));
  connection.onCompletion(async (request) => merged(await at("completion", request)));
  connection.onDocumentLinks(async ({ textDocument }) => merged(await ask("links", textDocument.uri)));
  connection.languages.inlayHint.on(async ({ textDocument, range }) =>
    merged(await ask("hints", textDocument.uri)).filter(
      ({ position: { line } }) => line >= range.start.line && line <= range.end.line,
    ),
  );
  connection.onCodeAction(({ textDocument: { uri }, range }) =>
    forEditor(workspace.diagnosticsIn(fileOf(uri) ?? ""), uri).flatMap((diagnostic): CodeAction[] => {
      const rename: unknown = diagnostic.data?.rename;
      const { start, end } = diagnostic.range;
      if (typeof rename !== "string" || end.line < range.start.line || start.line > range.end.line) return [];
      const quote = /^["']/.exec(documents.get(uri)?.getText(diagnostic.range) ?? "")?.[0] ?? "";
      const changes = { [uri]: [{ range: diagnostic.range, newText: quote + rename + quote }] };
      return [
        {
          title: `Change to "${rename}"`,
          kind: "quickfix",
          diagnostics: [diagnostic],
          isPreferred: true,
          edit: { changes },
        },
      ];
    }),
  );

  process.on("exit", () => workspace.stop());
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => process.exit(1));
  documents.listen(connection);
  connection.listen();
  return new Promise(() => {});
}
