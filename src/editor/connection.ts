import {
  type Connection,
  createConnection,
  ErrorCodes,
  Message,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";

/** A connection over standard input and output that takes requests only between `initialize` and `shutdown`. */
export function connect(): Connection {
  const writer = new StreamMessageWriter(process.stdout);
  const reader = new StreamMessageReader(process.stdin);
  let state: "new" | "running" | "shut down" = "new";

  function refusalOf(method: string): { code: number; message: string } | undefined {
    if (state === "shut down") return { code: ErrorCodes.InvalidRequest, message: "the server has been shut down" };
    if (state === "running")
      return method === "initialize"
        ? { code: ErrorCodes.InvalidRequest, message: "the server is already initialized" }
        : undefined;
    return method === "initialize"
      ? undefined
      : { code: ErrorCodes.ServerNotInitialized, message: "send initialize first" };
  }

  function handleMessage(message: Message, next: (message: Message) => void | Promise<void>): void | Promise<void> {
    if (Message.isNotification(message) && state !== "running" && message.method !== "exit") return;
    if (Message.isRequest(message)) {
      const error = refusalOf(message.method);
      const response = { jsonrpc: "2.0", id: message.id, error };
      if (error) return writer.write(response);
      if (message.method === "initialize") state = "running";
      if (message.method === "shutdown") state = "shut down";
    }
    return next(message);
  }

  // An editor that has crashed sends no `exit`.
  process.stdin.on("end", () => process.exit(state === "shut down" ? 0 : 1));
  return createConnection(reader, writer, { messageStrategy: { handleMessage } });
}
