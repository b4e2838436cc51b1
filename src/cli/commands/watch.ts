import { resolve } from "node:path";
import type { Change, ChangeEvent } from "../../index.js";
import { watchConfig } from "../../index.js";
import { Inspection } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import type { Issue } from "../../model/issues/issue.js";
import { ConfigError } from "../../model/issues/issue.js";
import { counted, inline } from "../../model/issues/wording.js";
import { formatPath } from "../../model/path.js";
import { toJsonLine } from "../../model/serialize.js";
import type { Command } from "../command.js";
import { paint, print, printProblem, printWarnings } from "../terminal.js";

export const watch: Command = {
  summary: "Print each change or error as it comes",
  flags: {
    polling: {
      value: "ms",
      optional: true,
      help: "poll the files, for mounts that give no events (default: every 100 ms)",
    },
  },
  example: "inlay watch --name shop --schema schema.ts",
  async run({ setup, flags }) {
    const options = await setup.becomeProgram();

    let failing = false;
    const onError = (error: Error) => {
      failing = true;
      if (flags.json && error instanceof ConfigError) print(toJsonLine({ issues: error.issues }));
      else printProblem(error.message);
    };
    const onChange = ({ changes }: ChangeEvent) =>
      print(flags.json ? toJsonLine({ changes }) : changes.map(lineFor).join("\n"));
    const onWarning = (warning: Issue) => printWarnings([warning], resolve(options.cwd ?? ""));
    try {
      const started = watchConfig({
        ...options,
        ...(flags.polling && { polling: intervalOf(flags.polling) }),
        onRecover: () =>
          print(flags.json ? toJsonLine({ recovered: true }) : `${paint("green", "ok:")} the config is good again`),
        onChange,
        onError,
        onWarning,
      });
      const { shownFiles: files } = Inspection.ofWatcher(await started, options);
      const count = counted(files.length, "file");
      print(flags.json ? toJsonLine({ files }) : `watching ${count}; press Ctrl+C to stop`);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      onError(error);
    }
    return failing ? 1 : 0;
  },
};

function intervalOf(flag: string | true): number | true {
  if (flag === true) return flag;
  if (!/^[1-9]\d*$/.test(flag)) throw new UsageError("--polling takes a number of milliseconds, as in --polling 500");
  return Number(flag);
}

function lineFor({ path, type, before, after }: Change): string {
  const key = inline(formatPath(path));
  if (type === "added") return `${paint("green", "+")} ${key}: ${toJsonLine(after)}`;
  if (type === "removed") return `${paint("red", "-")} ${key}: ${toJsonLine(before)}`;
  return `${paint("yellow", "~")} ${key}: ${toJsonLine(before)} -> ${toJsonLine(after)}`;
}
