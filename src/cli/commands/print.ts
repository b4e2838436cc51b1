import { UsageError } from "../../model/issues/faults.js";
import type { Origin } from "../../model/issues/issue.js";
import { formatLocation } from "../../model/issues/render.js";
import type { Path } from "../../model/path.js";
import { formatPath, pathId } from "../../model/path.js";
import { asScript } from "../../model/script.js";
import { childrenOf, commented, toJson, toYaml } from "../../model/serialize.js";
import { type Command, OFFLINE, reportOn, unknownLines } from "../command.js";
import { lineFor } from "../env-lines.js";
import { print as write } from "../terminal.js";

export const print: Command = {
  summary: "Print the config, with secrets redacted",
  flags: {
    format: {
      value: "format",
      choices: ["json", "yaml", "env", "shell", "docker", "script"],
      help: "json (default), yaml, env for a .env file, shell for export lines, docker for --env-file, or script for a page",
    },
    origins: { help: "note where each value came from" },
    reveal: { help: "show secrets, in text that loads back as the same config" },
    exposed: { help: "print only the part that may go to a browser" },
    offline: OFFLINE,
  },
  example: "inlay print --name shop --format yaml --origins",
  async run({ setup, flags }) {
    const format = flags.json ? "json" : flags.format;
    if (format === "script" && !flags.exposed)
      throw new UsageError("a script goes to a browser, so --format script needs --exposed");
    const loaded = await setup.inspect();
    if (!reportOn(loaded)) return 1;
    for (const line of unknownLines("not checked offline:", loaded.unknowns())) process.stderr.write(`${line}\n`);
    const plain = flags.exposed ? loaded.result().exposed() : loaded.config;
    const reveals = Boolean(flags.reveal || flags.exposed);
    const origins = new Map<string, Origin>();
    const note = (path: Path, shown = path) => {
      const origin = loaded.originAt(path);
      origins.set(formatPath(shown), origin);
      return formatLocation(origin, loaded.cwd);
    };
    if (format === "script") write(await asScript(plain));
    else if (format === "env" || format === "shell" || format === "docker") {
      const variables = loaded.variables(plain, reveals);
      const lines = variables.flatMap((one) => [
        ...(flags.origins ? commented(note(one.path)) : []),
        lineFor(one, format),
      ]);
      write(lines.join("\n"));
      // `eval` and a redirection hide the comment that stands in the place of each.
      const withheld = variables.flatMap(({ name, text }) => (text === undefined ? name : []));
      if (withheld.length > 0)
        process.stderr.write(`warning: left out as secret: ${withheld.join(", ")}; pass --reveal to write them\n`);
    } else {
      const config = reveals ? plain : loaded.result().redacted();
      const real = flags.origins && realPaths(config, plain);
      const style = {
        loadable: flags.reveal === true,
        note: real ? (shown: Path) => note(real.get(pathId(shown)) ?? shown, shown) : undefined,
      };
      const text = format === "yaml" ? toYaml(config, style) : toJson(config, style);
      // Programs cannot read comments.
      write(flags.origins && flags.json ? toJson({ config, origins }) : text);
    }
    return 0;
  },
};

/** The path in `plain` for each path of its redacted copy. Hidden keys keep their order, so they pair up by it. */
function realPaths(redacted: unknown, plain: unknown): Map<string, Path> {
  const paths = new Map<string, Path>();
  function visit(copy: unknown, value: unknown, shownPath: Path, path: Path): void {
    paths.set(pathId(shownPath), path);
    const shown = new Map(childrenOf(copy));
    const real = new Map(childrenOf(value));
    const hidden = [...real.keys()].filter((key) => !shown.has(key)).reverse();
    for (const [name, child] of shown) {
      const key = real.has(name) ? name : (hidden.pop() ?? name);
      visit(child, real.get(key), [...shownPath, name], [...path, key]);
    }
  }
  visit(redacted, plain, [], []);
  return paths;
}
