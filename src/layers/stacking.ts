import { asProblem, causeOf, type Finding } from "../model/issues/finding.js";
import { collectRoot, type Piece } from "../model/merge/piece.js";
import type { Stack } from "../model/merge/stack.js";
import type { Shape } from "../model/shape/shape.js";
import { once } from "../model/value.js";
import { andThen, attempt, type Eventually, mapAll, type Outcome, type Steps, wait } from "../model/waiting.js";
import type { Expanded } from "./include/included.js";
import type { Includer } from "./include/includer.js";
import { type Layer, layerOf } from "./layer.js";
import type { Loading } from "./loading.js";
import type { Root } from "./search/roots.js";
import { sourceLayers } from "./sources.js";
import { type Named, namesFor } from "./variables/names.js";
import { variableLayers } from "./variables/variables.js";

const moving = (): typeof import("./moved.js") => require("./moved.js");
const flags = (): typeof import("./variables/flags.js") => require("./variables/flags.js");
const secretFiles = (): typeof import("./variables/secrets-dir.js") => require("./variables/secrets-dir.js");

/** The layers that can include files, lowest first: the `defaults` option, the config files, and `overrides`. */
export function openLayers(roots: readonly Root[], includer: Includer): Eventually<Layer[]> {
  const { cwd, defaults, overrides, findings } = includer.loading;
  const option = (kind: "default" | "override", value: unknown) =>
    value === undefined
      ? undefined
      : includer.value({ origin: { kind }, folder: cwd, traits: {}, role: "other" }, value);
  const file = (root: Root) =>
    attempt<Expanded | undefined>(
      () => includer.file(root.file, root),
      (caught) => {
        const cause = causeOf(asProblem(caught));
        if (cause.code !== "not-found" || !root.optional)
          findings.push({ ...cause, path: [], origin: { kind: "file", file: root.file } });
        return undefined;
      },
    );
  const openers = [
    () => option("default", defaults),
    ...roots.map((root) => () => file(root)),
    () => option("override", overrides),
  ];
  const opened = mapAll(openers, (open) => open());
  return andThen(opened, (found) => {
    const layers = found.filter((expanded) => expanded !== undefined).map(layerOf);
    return reported(layers, findings);
  });
}

/** All the layers, lowest first. Sources, secret files, variables and flags go between the files and `overrides`. */
export function* allLayers(
  opened: readonly Layer[],
  answers: Eventually<Outcome[]>,
  own: readonly Named[],
  includer: Includer,
): Steps<Layer[]> {
  const { loading, environment } = includer;
  const namesOver = (below: readonly Layer[]) => once(() => namesFor(stackOf(below, loading), loading));
  const files = opened.filter(({ document }) => document.origin.kind !== "override");

  const outcomes = yield* wait(answers);
  const inFiles = namesOver(files);
  const sources = yield* wait(
    mapAll(outcomes, (outcome, at) => sourceLayers(loading.sources[at]?.name ?? "", outcome, inFiles, includer)),
  );
  const below = [...files, ...reported(sources.flat(), loading.findings)];

  const names = namesOver(below);
  const secrets = yield* wait(
    mapAll(loading.secretsDirs, (folder) => secretFiles().secretLayers(folder, own, names(), includer)),
  );
  const variables = yield* wait(mapAll(environment.groups, (group) => variableLayers(group, own, names, includer)));
  const flagged = loading.argv.length > 0 ? flags().flagLayers(names, loading) : [];
  const above = [...secrets.flat(), ...variables.flat(), ...flagged, ...opened.slice(files.length)];
  const layers = [...below, ...above];
  return loading.moves.length > 0 ? moving().withMoves(layers, loading) : layers;
}

function reported(layers: Layer[], findings: Finding[]): Layer[] {
  for (const { expanded } of layers) for (const finding of expanded?.findings ?? []) findings.push(finding);
  return layers;
}

/** The pieces at the root. A YAML file that holds only `null` sets nothing, unless the whole config may be `null`. */
export function stackOf(layers: readonly Layer[], { schema, shape, view }: Loading): Stack {
  const stack: Piece[] = [];
  const takesNull = ({ nullable, kind, literals }: Shape) => nullable || kind === "any" || literals.includes(null);
  for (const { document, value } of layers) {
    const isBlank = value === null && document.origin.kind === "file" && document.traits.yaml;
    if (!isBlank || (schema && stack.length === 0 && [shape, ...view.branches(shape)].some(takesNull)))
      collectRoot(document, value, stack);
  }
  return stack;
}
