import { type Command, inspect, OFFLINE, reportOn } from "../command.js";
import { type Branch, formatLocation, toJson } from "../inspection/index.js";
import { paint, print } from "../terminal.js";

export const tree: Command = {
  summary: "Show the layers, lowest first, and their includes",
  flags: { mermaid: { help: "write a Mermaid diagram" }, offline: OFFLINE },
  example: "inlay tree --name shop --profile production",
  async run({ options, flags }) {
    const loaded = await inspect(options);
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
