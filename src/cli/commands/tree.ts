import type { Expanded } from "../../layers/include/included.js";
import type { Load } from "../../load/result.js";
import type { Origin } from "../../model/issues/issue.js";
import { formatLocation } from "../../model/issues/render.js";
import { locationOf } from "../../model/merge/locate.js";
import type { Document } from "../../model/merge/piece.js";
import { isNewIn } from "../../model/value.js";
import { type Command, load, reportOn } from "../command.js";
import { toJson } from "../serialize.js";
import { paint, print } from "../terminal.js";

export const tree: Command = {
  summary: "Show the layers, lowest first, and their includes",
  flags: { mermaid: { help: "write a Mermaid diagram" } },
  example: "inlay tree --name shop --profile production",
  async run({ options, flags }) {
    const loaded = await load(options);
    const { name, cwd } = loaded.settings;
    const layers = layersOf(loaded, (origin) => loaded.report().secrecy.origin(origin));
    const title = `${name ?? "config"} (lowest layer first)`;
    if (flags.json) print(toJson(layers));
    else
      print((flags.mermaid ? diagram(title, layers, cwd) : [paint("bold", title), ...outline(layers, cwd)]).join("\n"));
    return reportOn(loaded) ? 0 : 1;
  },
};

interface Branch {
  readonly origin: Origin;
  /** Its includes are listed at its first use. */
  readonly repeated: boolean;
  readonly includes: readonly Branch[];
}

function layersOf({ layers, fields }: Load, shown: (origin: Origin) => Origin): Branch[] {
  const seen = new Set<Origin>();
  const byPath = (holder: Document | undefined) => [...(fields.walk.memory.included.get(holder?.origin)?.keys() ?? [])];
  const branch = ({
    document,
    includes = [],
  }: {
    document: Document;
    includes?: readonly Expanded[] | undefined;
  }): Branch => {
    const below = [...new Set([...includes, ...byPath(document)])];
    const repeated = !isNewIn(seen, document.origin) && below.length > 0;
    const origin = document.anchor ? { ...locationOf(document.anchor).origin, ...document.origin } : document.origin;
    return { origin: shown(origin), repeated, includes: repeated ? [] : below.map(branch) };
  };
  const fromDefaults = byPath(undefined).map(branch);
  return [
    ...(fromDefaults.length > 0
      ? [{ origin: { kind: "default" as const }, repeated: false, includes: fromDefaults }]
      : []),
    ...layers.map(({ document, expanded }) => branch({ document, includes: expanded?.includes })),
  ];
}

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
