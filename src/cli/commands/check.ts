import { counted } from "../../report/nearest.js";
import { type Command, load, reportOn } from "../command.js";
import { toJson } from "../serialize.js";
import { paint, print, printProblem } from "../terminal.js";

export const check: Command = {
  summary: "Validate the config",
  flags: { strict: { help: "fail on warnings too" } },
  example: "inlay check --name shop --schema schema.ts --strict",
  async run({ options, flags }) {
    const loaded = await load(options);
    const { error, warnings, parts } = loaded;
    const good = !error && !(flags.strict && warnings.length > 0);
    if (flags.json) print(toJson({ issues: error?.issues ?? [], warnings }));
    else if (reportOn(loaded)) {
      const count = loaded.result().files.length;
      const read = parts.nothingFound ? "no config file was found" : `${counted(count, "file")} read`;
      if (good)
        print(
          `${paint("green", "ok:")} ${read}${options.schema ? "" : "; with no --schema, only syntax and includes are checked"}`,
        );
      else printProblem("--strict allows no warnings");
    }
    return good ? 0 : 1;
  },
};
