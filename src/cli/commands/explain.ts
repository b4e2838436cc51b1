import type { Load } from "../../load/result.js";
import { nearest } from "../../model/issues/nearest.js";
import { formatOrigin } from "../../model/issues/render.js";
import { didYouMean, inline } from "../../model/issues/wording.js";
import { plainValue } from "../../model/merge/stack.js";
import { formatPath, type Path, startsWith, valueAt } from "../../model/path.js";
import { explain as explainValue, pathIn, piecesBelow } from "../../report/explain.js";
import { type Command, load, reportOn, UsageError } from "../command.js";
import { toJson, toJsonLine } from "../serialize.js";
import { paint, print } from "../terminal.js";

export const explain: Command = {
  summary: "Show a value, its origin, and what it overrode",
  operand: "path",
  flags: { reveal: { help: "show secrets" } },
  example: "inlay explain db.poolSize --name shop",
  async run({ options, flags, operand }) {
    const loaded = await load(options);
    const { error, report } = loaded;
    const isGood = reportOn(loaded);
    // With an invalid key anywhere there is no output, but the merged input still says where a value came from.
    const whole = isGood ? loaded.config : loaded.input;
    const path = pathIn(whole, operand);
    const config = isGood ? whole : withWritten(whole, path, loaded);
    const { redactor, secrecy } = report();
    const found = explainValue(
      config,
      path,
      loaded.fields,
      flags.reveal ? undefined : { redactor, secrecy, isInput: !isGood },
    );
    if (!found && !isGood) return 1;
    if (!found) {
      const siblings = valueAt(loaded.result().redacted(), path.slice(0, -1));
      const meant = nearest(String(path.at(-1)), typeof siblings === "object" ? Object.keys(siblings ?? {}) : []);
      const advice = didYouMean(meant && inline(formatPath([...path.slice(0, -1), meant])));
      throw new UsageError(`the config has no "${operand}"${advice}`);
    }
    const { cwd } = loaded.settings;
    const field = loaded.fields.at(path);
    const how = piecesBelow(field).map((piece) => (field.live.includes(piece) ? "merged with" : "over"));
    const lines = [
      `${paint("bold", operand)} = ${toJson(found.value)}`,
      `  from ${formatOrigin(found.origin, cwd)}`,
      ...found.overridden.map(({ value, origin }, at) =>
        paint("dim", `  ${how[at]} ${toJsonLine(value)} from ${formatOrigin(origin, cwd)}`),
      ),
    ];
    print(flags.json ? toJson(found) : lines.join("\n"));
    return error?.issues.some((issue) => startsWith(issue.path, path) || startsWith(path, issue.path)) ? 1 : 0;
  },
};

/** A value with only `path` in it: the input there, or else the default or what the layers wrote. */
function withWritten(input: unknown, path: Path, loaded: Load): unknown {
  const built = valueAt(input, path);
  const isBuilt = built !== undefined && typeof built !== "symbol";
  const value = isBuilt || input === undefined ? built : plainValue(loaded.fields.at(path).stack);
  return path.reduceRight((inner, key) => ({ [key]: inner }), value);
}
