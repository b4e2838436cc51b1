import type { Origin } from "../../model/issues/issue.js";
import { formatLocation } from "../../model/issues/render.js";
import { formatPath, type Path } from "../../model/path.js";
import { originOf } from "../../report/explain.js";
import { type Command, load, reportOn } from "../command.js";
import { toJson, toYaml } from "../serialize.js";
import { print as write } from "../terminal.js";

export const print: Command = {
  summary: "Print the config, with secrets redacted",
  flags: {
    format: { value: "format", choices: ["json", "yaml"], help: "json (default) or yaml" },
    origins: { help: "note where each value came from" },
    reveal: { help: "show secrets, in text that loads back as the same config" },
  },
  example: "inlay print --name shop --format yaml --origins",
  async run({ options, flags }) {
    const loaded = await load(options);
    if (!reportOn(loaded)) return 1;
    const { fields, settings } = loaded;
    const { cwd } = settings;
    const config = flags.reveal ? loaded.config : loaded.result().redacted();
    const origins = new Map<string, Origin>();
    const note = (path: Path) => {
      const origin = loaded.report().secrecy.origin(originOf(fields.at(path)));
      origins.set(formatPath(path), origin);
      return formatLocation(origin, cwd);
    };
    const style = { loadable: flags.reveal === true, note: flags.origins ? note : undefined };
    const text = flags.format === "yaml" && !flags.json ? toYaml(config, style) : toJson(config, style);
    // Programs cannot read comments.
    write(flags.origins && flags.json ? toJson({ config, origins }) : text);
    return 0;
  },
};
