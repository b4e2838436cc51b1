import { formatPath, toPath, valueAt } from "../../base/path.js";
import { inline } from "../../report/mask.js";
import { didYouMean, nearest } from "../../report/nearest.js";
import { formatOrigin } from "../../report/render.js";
import { type Command, load, reportOn, UsageError } from "../command.js";
import { toJson, toJsonLine } from "../serialize.js";
import { paint, print } from "../terminal.js";

export const explain: Command = {
  summary: "Show a value, its origin, and what it overrode",
  operand: "path",
  flags: {},
  example: "inlay explain db.poolSize --name shop",
  async run({ options, flags, operand }) {
    const loaded = await load(options);
    if (!reportOn(loaded)) return 1;
    const result = loaded.result();
    // A key with a dot in it is written in quotes, as errors show it.
    const path = operand.includes('"')
      ? (operand.match(/"[^"]*"|[^.]+/g) ?? []).map((key) => key.replace(/^"(.*)"$/s, "$1"))
      : toPath(operand);
    const found = result.explain(path);
    if (!found) {
      const siblings = valueAt(result.redacted(), path.slice(0, -1));
      const meant = nearest(String(path.at(-1)), typeof siblings === "object" ? Object.keys(siblings ?? {}) : []);
      const advice = didYouMean(meant && inline(formatPath([...path.slice(0, -1), meant])));
      throw new UsageError(`the config has no "${operand}"${advice}`);
    }
    const { cwd } = loaded.parts.settings;
    const lines = [
      `${paint("bold", operand)} = ${toJson(found.value)}`,
      `  from ${formatOrigin(found.origin, cwd)}`,
      ...found.overridden.map(({ value, origin }) =>
        paint("dim", `  over ${toJsonLine(value)} from ${formatOrigin(origin, cwd)}`),
      ),
    ];
    print(flags.json ? toJson(found) : lines.join("\n"));
    return 0;
  },
};
