import type { Issue } from "../../model/issues/issue.js";
import { counted, inline } from "../../model/issues/wording.js";
import { formatPath } from "../../model/path.js";
import { type Command, load, reportOn, warningsOf } from "../command.js";
import { toJson } from "../serialize.js";
import { paint, print, printProblem } from "../terminal.js";

export const check: Command = {
  summary: "Validate the config",
  flags: {
    strict: { help: "fail on warnings too" },
    offline: { help: "call no resolver or source, and pass over variables that are not set" },
  },
  example: "inlay check --name shop --schema schema.ts --strict",
  async run({ options, flags }) {
    const loaded = await load(options, flags.offline === true);
    const { error } = loaded;
    const warnings = warningsOf(loaded);
    const unchecked = loaded.unchecked.map((path) => loaded.report().secrecy.path(path));
    const origin = { kind: "file", file: loaded.settings.cwd } as const;
    const nothing: Issue[] =
      !error && loaded.roots.length === 0 && !options.schema
        ? [
            {
              code: "not-found",
              message: `nothing was checked. ${loaded.nothingFound ?? "Name a file or a schema."}`,
              path: [],
              origin,
            },
          ]
        : [];
    const issues = error?.issues ?? nothing;
    const good = issues.length === 0 && !(flags.strict && warnings.length > 0);
    if (flags.json) print(toJson({ issues, warnings, ...(flags.offline && { unchecked }) }));
    else {
      if (reportOn(loaded) && !good) printProblem(nothing[0]?.message ?? "--strict allows no warnings");
      const read = loaded.nothingFound
        ? "no config file was found"
        : `${counted(loaded.reader.files.length, "file")} read`;
      if (good)
        print(
          `${paint("green", "ok:")} ${read}${options.schema ? "" : "; with no --schema, only syntax and includes are checked"}`,
        );
      const keys = unchecked.map((path) => `  ${inline(formatPath(path)) || "(an include at the root)"}`);
      if (keys.length > 0) print(["not checked offline:", ...keys].join("\n"));
    }
    return good ? 0 : 1;
  },
};
