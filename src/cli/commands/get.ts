import { inline } from "../../model/issues/wording.js";
import { valueAt } from "../../model/path.js";
import { pathIn } from "../../report/explain.js";
import type { Command } from "../command.js";
import { holdsSecret, load, Refusal, reportOn } from "../command.js";
import { toJsonLine } from "../serialize.js";
import { print } from "../terminal.js";

export const get: Command = {
  summary: "Print one value, for a script",
  operand: "path",
  flags: { reveal: { help: "print it even if it is a secret, or holds one" } },
  example: "inlay get db.host --name shop",
  async run({ options, flags, operand }) {
    const loaded = await load(options);
    if (!reportOn(loaded)) return 1;
    const path = pathIn(loaded.config, operand);
    const value = valueAt(loaded.config, path);
    if (value === undefined) throw new Refusal(`the config has no "${inline(operand)}"`);
    if (!flags.reveal && holdsSecret(loaded, path, value))
      throw new Refusal(`"${inline(operand)}" is secret or holds a secret; pass --reveal to print it`);
    print(typeof value === "string" && !flags.json ? value : toJsonLine(value));
    return 0;
  },
};
