import { Refusal, UsageError } from "../../model/issues/faults.js";
import { nearest } from "../../model/issues/nearest.js";
import { formatOrigin } from "../../model/issues/render.js";
import { didYouMean, inline } from "../../model/issues/wording.js";
import { formatPath, startsWith, valueAt } from "../../model/path.js";
import { toJson, toJsonLine } from "../../model/serialize.js";
import { type Command, OFFLINE, reportOn } from "../command.js";
import { paint, print } from "../terminal.js";

export const explain: Command = {
  summary: "Show a value, its origin, and what it overrode",
  operands: ["path"],
  flags: { reveal: { help: "show secrets" }, offline: OFFLINE },
  example: "inlay explain db.poolSize --name shop",
  async run({ setup, flags, operands: [written = ""] }) {
    const inspection = await setup.inspect();
    const { error, cwd } = inspection;
    const isGood = reportOn(inspection);
    const path = inspection.pathOf(written);
    const found = inspection.explain(path, flags.reveal === true);
    if (!found && !isGood) return 1;
    if (!found && inspection.isUnchecked(path)) throw new Refusal(`"${inline(written)}" cannot be known offline`);
    if (!found) {
      const siblings = valueAt(inspection.result().redacted(), path.slice(0, -1));
      const meant = nearest(String(path.at(-1)), typeof siblings === "object" ? Object.keys(siblings ?? {}) : []);
      const advice = didYouMean(meant && inline(formatPath([...path.slice(0, -1), meant])));
      throw new UsageError(`the config has no "${written}"${advice}`);
    }
    const { isMerged, ...explanation } = found;
    const lines = [
      `${paint("bold", written)} = ${toJson(found.value)}${inspection.isUnchecked(path) ? " (as written; not checked offline)" : ""}`,
      `  from ${formatOrigin(found.origin, cwd)}`,
      ...found.overridden.map(({ value, origin }, at) =>
        paint(
          "dim",
          `  ${isMerged[at] ? "merged with" : "over"} ${toJsonLine(value)} from ${formatOrigin(origin, cwd)}`,
        ),
      ),
    ];
    print(flags.json ? toJson(explanation) : lines.join("\n"));
    return error?.issues.some((issue) => startsWith(issue.path, path) || startsWith(path, issue.path)) ? 1 : 0;
  },
};
