import type { Command } from "../command.js";

const FLAGS: Command["flags"] = {
  local: { help: "edit the local overlay, and make it if there is none" },
  "dry-run": { help: "show the change, and write nothing" },
};

/** The editors, and the YAML parser that one of them needs, are loaded only for these two commands. */
const editing = () => import("../edit/change.js");

export const set: Command = {
  summary: "Change one value in the file that it comes from",
  operands: ["path", "value"],
  flags: {
    ...FLAGS,
    stdin: { help: "read the value from standard input, less its last line end" },
    force: { help: "write a secret into a plain file that git does not ignore" },
  },
  example: "inlay set db.poolSize 20 --profile production",
  async run(invocation) {
    const [path = "", given = ""] = invocation.operands;
    const text = invocation.flags.stdin
      ? Buffer.concat(await process.stdin.toArray())
          .toString()
          .replace(/\r?\n$/, "")
      : given;
    return (await editing()).change(invocation, path, text);
  },
};

export const unset: Command = {
  summary: "Remove one value from the file that it comes from",
  operands: ["path"],
  flags: FLAGS,
  example: "inlay unset db.poolSize --profile production",
  run: async (invocation) => (await editing()).change(invocation, invocation.operands[0] ?? "", undefined),
};
