import { Refusal } from "../../model/issues/faults.js";
import { inline } from "../../model/issues/wording.js";
import { valueAt } from "../../model/path.js";
import { toJsonLine } from "../../model/serialize.js";
import { type Command, OFFLINE, reportOn } from "../command.js";
import { print } from "../terminal.js";

export const get: Command = {
  summary: "Print one value, for a script",
  operands: ["path"],
  flags: { reveal: { help: "print it even if it is a secret, or holds one" }, offline: OFFLINE },
  example: "inlay get db.host --name shop",
  async run({ setup, flags, operands: [written = ""] }) {
    const inspection = await setup.inspect();
    if (!reportOn(inspection)) return 1;
    const path = inspection.pathOf(written);
    const value = valueAt(inspection.config, path);
    const { unchecked } = inspection;
    // An include that was passed over may or may not have had the key. A part of a value must not pass for all of it.
    if (inspection.isUnchecked(path) || (value === undefined && unchecked.length > 0 && inspection.explain(path)))
      throw new Refusal(`"${inline(written)}" cannot be known offline`);
    if (value === undefined) throw new Refusal(`the config has no "${inline(written)}"`);
    if (!flags.reveal && inspection.holdsSecret(path))
      throw new Refusal(`"${inline(written)}" is secret or holds a secret; pass --reveal to print it`);
    print(typeof value === "string" && !flags.json ? value : toJsonLine(value));
    return 0;
  },
};
