import type { Issue } from "../../model/issues/issue.js";
import { counted } from "../../model/issues/wording.js";
import { type Command, load, OFFLINE, reportOn, uncheckedLines, warningsOf } from "../command.js";
import { toJson } from "../serialize.js";
import { paint, print, printProblem } from "../terminal.js";

export const check: Command = {
  summary: "Validate the config",
  flags: {
    strict: { help: "fail on warnings too" },
    offline: OFFLINE,
  },
  example: "inlay check --name shop --schema schema.ts --strict",
  async run({ options, flags }) {
    const loaded = await load(options);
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
      if (unchecked.length > 0) print(uncheckedLines(loaded).join("\n"));
    }
    return good ? 0 : 1;
  },
};
