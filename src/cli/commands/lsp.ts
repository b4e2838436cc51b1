import type { Command } from "../command.js";

export const lsp: Command = {
  summary: "Start the language server, for an editor",
  flags: {
    stdio: { help: "talk over standard input and output, which is the only way" },
    clientProcessId: { value: "id", help: "end when this process does" },
  },
  example: "inlay lsp --stdio",
  run: async () => (await import("../../editor/server.js")).serve(),
};
