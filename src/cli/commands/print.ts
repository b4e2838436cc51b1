import type { Origin } from "../../model/issues/issue.js";
import { formatLocation } from "../../model/issues/render.js";
import type { Path } from "../../model/path.js";
import { formatPath } from "../../model/path.js";
import { originOf } from "../../report/explain.js";
import { asScript } from "../../report/script.js";
import type { Command } from "../command.js";
import { load, OFFLINE, reportOn, UsageError, uncheckedLines } from "../command.js";
import { commented } from "../key-docs.js";
import { toJson, toYaml } from "../serialize.js";
import { print as write } from "../terminal.js";
import { lineFor, variablesFor } from "../variables.js";

export const print: Command = {
  summary: "Print the config, with secrets redacted",
  flags: {
    format: {
      value: "format",
      choices: ["json", "yaml", "env", "shell", "script"],
      help: "json (default), yaml, env for a .env file, shell for export lines, or script for a page",
    },
    origins: { help: "note where each value came from" },
    reveal: { help: "show secrets, in text that loads back as the same config" },
    exposed: { help: "print only the part that may go to a browser" },
    offline: OFFLINE,
  },
  example: "inlay print --name shop --format yaml --origins",
  async run({ options, flags }) {
    const format = flags.json ? "json" : flags.format;
    if (format === "script" && !flags.exposed)
      throw new UsageError("a script goes to a browser, so --format script needs --exposed");
    const loaded = await load(options);
    if (!reportOn(loaded)) return 1;
    for (const line of uncheckedLines(loaded)) process.stderr.write(`${line}\n`);
    const { fields, settings } = loaded;
    const plain = flags.exposed ? loaded.result().exposed() : loaded.config;
    const reveals = Boolean(flags.reveal || flags.exposed);
    const origins = new Map<string, Origin>();
    const note = (path: Path) => {
      const origin = loaded.report().secrecy.origin(originOf(fields.at(path)));
      origins.set(formatPath(path), origin);
      return formatLocation(origin, settings.cwd);
    };
    if (format === "script") write(await asScript(plain));
    else if (format === "env" || format === "shell") {
      const lines = variablesFor(loaded, plain, reveals).flatMap((one) => [
        ...(flags.origins ? commented(note(one.path)) : []),
        lineFor(one, format),
      ]);
      write(lines.join("\n"));
    } else {
      const config = reveals ? plain : loaded.result().redacted();
      const style = { loadable: flags.reveal === true, note: flags.origins ? note : undefined };
      const text = format === "yaml" ? toYaml(config, style) : toJson(config, style);
      // Programs cannot read comments.
      write(flags.origins && flags.json ? toJson({ config, origins }) : text);
    }
    return 0;
  },
};
