import type { Branch } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import { formatLocation } from "../../model/issues/render.js";
import { toJson } from "../../model/serialize.js";
import { type Command, OFFLINE, reportOn } from "../command.js";
import { listFiles } from "../file-list.js";
import { paint, print } from "../terminal.js";

export const tree: Command = {
  summary: "Show the layers, lowest first, and their includes",
  flags: {
    mermaid: { help: "write a Mermaid diagram" },
    list: { help: "list the files to ship, from the root of the repository" },
    "each-profile": { help: "with --list: those of every profile" },
    offline: OFFLINE,
  },
  example: "inlay tree --name shop --profile production",
  async run(invocation) {
    const { setup, flags } = invocation;
    if (flags.list) return listFiles(invocation);
    if (flags["each-profile"]) throw new UsageError("--each-profile goes with --list");
    const loaded = await setup.inspect();
    const { name, cwd } = loaded;
    const layers = loaded.layers();
    const title = `${name ?? "config"} (lowest layer first)`;
    if (flags.json) print(toJson(layers));
    else
      print((flags.mermaid ? diagram(title, layers, cwd) : [paint("bold", title), ...outline(layers, cwd)]).join("\n"));
    return reportOn(loaded) ? 0 : 1;
  },
};

function outline(branches: readonly Branch[], cwd: string): string[] {
  return branches.flatMap(({ origin, repeated, includes }, index) => {
    const last = index === branches.length - 1;
    const line = `${last ? "└─" : "├─"} ${formatLocation(origin, cwd)}${repeated ? paint("dim", " (as above)") : ""}`;
    return [line, ...outline(includes, cwd).map((inner) => `${last ? "   " : "│  "}${inner}`)];
  });
}

function diagram(title: string, layers: readonly Branch[], cwd: string): string[] {
  const ids = new Map<string, string>();
  const lines = ["flowchart LR"];
  const node = (label: string) => {
    const known = ids.get(label);
    if (known) return known;
    const id = `n${ids.size}`;
    ids.set(label, id);
    // Mermaid reads quotes, brackets, backticks and HTML inside labels, so all but plain signs become entity codes.
    lines.push(`  ${id}["${label.replace(/[^\p{L}\p{N} ./_:()-]/gu, (char) => `#${char.codePointAt(0)};`)}"]`);
    return id;
  };
  const link = (from: string, { origin, includes }: Branch, arrow: string) => {
    const to = node(formatLocation(origin, cwd));
    lines.push(`  ${from} ${arrow} ${to}`);
    for (const inner of includes) link(to, inner, "-->");
  };
  const root = node(title);
  for (const [index, layer] of layers.entries()) link(root, layer, `== ${index + 1} ==>`);
  return lines;
}
