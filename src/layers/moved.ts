import { isJson, json, parseJson } from "../formats/json/index.js";
import { parsedFrom } from "../formats/parse.js";
import { FileText } from "../model/issues/file-text.js";
import type { Finding } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { Pieces } from "../model/merge/edits.js";
import { locationOf } from "../model/merge/locate.js";
import type { Piece } from "../model/merge/piece.js";
import {
  areOneLayer,
  collectChild,
  collectRoot,
  derivedPiece,
  includesOf,
  isFromVariable,
} from "../model/merge/piece.js";
import type { Stack } from "../model/merge/stack.js";
import { stackAt } from "../model/merge/stack.js";
import { formatPath, type Path, startsWith } from "../model/path.js";
import { withOldPaths } from "../model/shape/moves.js";
import { childOf, keyFor, type Shape } from "../model/shape/shape.js";
import type { SchemaView } from "../model/shape/view.js";
import { isTable } from "../model/value.js";
import type { Layer } from "./layer.js";
import type { Loading } from "./loading.js";

/** Moves what each layer says at a `movedFrom` path to the key's new path. The pieces keep their files and lines. */
export function withMoves(layers: readonly Layer[], loading: Loading): Layer[] {
  const { moves, shape, view, findings } = loading;

  const root = withOldPaths(shape, moves, view);
  const stacks = layers.map(({ document, value }): Stack => collectRoot(document, value));
  const changed = new Set<number>();
  for (const { from, to } of moves) {
    const setsNew = stacks.map((stack) => split(stack, to, root, view).taken);
    for (const [at, stack] of stacks.entries()) {
      // With `log` moved to `log.level`, an object at `log` is the new form.
      const old = split(stack, from, root, view, (piece) => !startsWith(to, from) || !isTable(piece.value));
      const [first] = stack;
      if (!first || old.taken.length === 0) continue;
      const current = split(old.left, to, root, view);
      const rankOf = rankerFor(stack, from, to);
      const isInOtherVariable = setsNew.some(([other], index) => other && index !== at && areOneLayer(other, first));
      for (const piece of old.taken) {
        const isBoth = isInOtherVariable || current.taken.some((other) => !areOrdered(rankOf(piece), rankOf(other)));
        findings.push({ ...movedFinding(from, to, isBoth && !startsWith(from, to)), ...locationOf(piece, true) });
      }
      const pieces = [...current.taken, ...old.taken].sort((a, b) => rankOf(a) - rankOf(b));
      const value = to.reduceRight<unknown>((inner, key) => ({ [key]: inner }), new Pieces(pieces));
      stacks[at] = [...current.left, { ...first, value }];
      changed.add(at);
    }
  }
  return layers.map((layer, at) => (changed.has(at) ? { ...layer, value: new Pieces(stacks[at] ?? []) } : layer));
}

function movedFinding(from: Path, to: Path, isBoth: boolean): Omit<Finding, "origin"> {
  const was = formatPath(from);
  const now = formatPath(to);
  if (isBoth) return { code: "invalid", message: `"${was}" and "${now}" are the same key; keep "${now}"`, path: to };
  return { code: "deprecated", message: `"${was}" has moved; use "${now}"`, path: to, warning: true };
}

/**
 * One layer can be several files, such as an include and its overlay. This ranks a piece by where its file stands among
 * those that meet above both paths. A higher rank wins, and -1 says that the file is not among them.
 */
function rankerFor(stack: Stack, from: Path, to: Path): (piece: Piece) => number {
  const differsAt = from.findIndex((key, depth) => key !== to[depth]);
  const files = stackAt(stack, differsAt === -1 ? from : from.slice(0, differsAt)).map(
    ({ document }) => document.origin,
  );
  return ({ document }) => {
    const holders = [document, ...includesOf(document.from).map(({ holder }) => holder)];
    return holders.map(({ origin }) => files.lastIndexOf(origin)).find((rank) => rank !== -1) ?? -1;
  };
}

const areOrdered = (a: number, b: number) => a !== -1 && b !== -1 && a !== b;

/** Parts the pieces at a path from the rest of a stack. An object that this leaves empty goes too. */
function split(
  stack: Stack,
  [key, ...rest]: Path,
  shape: Shape,
  view: SchemaView,
  takes: (piece: Piece) => boolean = () => true,
): { left: Piece[]; taken: Piece[] } {
  if (key === undefined) return { left: stack.filter((piece) => !takes(piece)), taken: stack.filter(takes) };
  const holder = view.overlay(view.resolve(shape));
  const left: Piece[] = [];
  const taken: Piece[] = [];
  for (const given of stack) {
    const piece = parsed(given);
    const table = isTable(piece.value) ? { ...piece.value } : {};
    const before = taken.length;
    for (const written of Object.keys(table)) {
      if (keyFor(holder, written, piece.document.traits.looseKeys) !== key) continue;
      const below = split(collectChild(piece, written, table[written]), rest, childOf(holder, key), view, takes);
      taken.push(...below.taken);
      if (below.left.length > 0) table[written] = new Pieces(below.left);
      else delete table[written];
    }
    if (taken.length === before) left.push(given);
    else if (Object.keys(table).length > 0) left.push({ ...piece, value: table });
  }
  return { left, taken };
}

/** The old key may be inside a variable's JSON. Text that does not parse is reported when the input is built. */
function parsed(piece: Piece): Piece {
  const { value } = piece;
  const isObject =
    isFromVariable(piece) && typeof value === "string" && /^\s*\{/.test(value) && isJson(value, DEFAULT_LIMITS);
  const table = isObject ? parsedFrom(parseJson(value, DEFAULT_LIMITS), DEFAULT_LIMITS).value : undefined;
  return table ? derivedPiece(piece, table, { text: new FileText(String(value), json.locate) }) : piece;
}
