import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Refusal, UsageError } from "../../model/issues/faults.js";
import type { Command, Invocation } from "../command.js";

const FLAGS: Command["flags"] = {
  local: { help: "edit the local overlay, and make it if there is none" },
  in: { value: "file", help: "edit this file of the load, or make this overlay" },
  "dry-run": { help: "show the change, and write nothing" },
};

/** The editors, and the YAML parser that one of them needs, are loaded only for these two commands. */
async function edit(
  { setup, flags, operands: [written = ""], cwd }: Invocation,
  text: string | undefined,
): Promise<number> {
  if (flags.in && flags.local) throw new UsageError("--in names the file, so it takes no --local");
  // The rest of a value that has lost its quotes would be taken for the names of files. It may be a secret.
  if ([setup.recipe.over.file ?? []].flat().some((named) => typeof named === "string" && !existsSync(named)))
    throw new Refusal("an argument at the end names no file; if it is a part of the value, put that in quotes");
  const file = typeof flags.in === "string" ? resolve(cwd, flags.in) : undefined;
  const { change } = await import("../edit/change.js");
  return change({ setup, flags, written, text, file });
}

export const set: Command = {
  summary: "Change one value in the file that it comes from",
  operands: ["path", "value"],
  flags: {
    ...FLAGS,
    stdin: { help: "read the value from standard input, less its last line end" },
    raw: { help: "write the value unescaped, so that a ${NAME} in it is a reference" },
    force: {
      help: "write a secret into a plain file that git does not ignore, or make an overlay for a profile that looks mistyped",
    },
  },
  takesSecrets: true,
  example: "inlay set db.poolSize 20 --profile production",
  note: `A key with a dot in it goes in double quotes: inlay set 'annotations."prometheus.io/scrape"' false`,
  async run(invocation) {
    const [, given = ""] = invocation.operands;
    const text = invocation.flags.stdin
      ? Buffer.concat(await process.stdin.toArray())
          .toString()
          .replace(/\r?\n$/, "")
      : given;
    return edit(invocation, text);
  },
};

export const unset: Command = {
  summary: "Remove one value from the file that it comes from",
  operands: ["path"],
  flags: FLAGS,
  example: "inlay unset db.poolSize --profile production",
  run: (invocation) => edit(invocation, undefined),
};
