import type { Command } from "../command.js";
import { allowExit } from "../lifetime.js";

export const lsp: Command = {
  summary: "Start the language server, for an editor",
  flags: {
    stdio: { help: "talk over standard input and output, which is the only way" },
    clientProcessId: { value: "id", help: "end when this process does" },
  },
  example: "inlay lsp --stdio",
  async run() {
    // The protocol's `exit` ends the process.
    allowExit();
    return (await import("../../editor/server.js")).serve();
  },
};
