import { UNCHECKED } from "../../layers/calls.js";
import { fillVariables, type Lookup, type Request, UnsetVariable } from "../../layers/placeholders/fill.js";
import { readTemplate } from "../../layers/placeholders/template.js";
import { asProblem } from "../../model/issues/finding.js";
import { isListEdit } from "../../model/merge/edits.js";
import { derivedPiece, type Filling, type Piece } from "../../model/merge/piece.js";
import { readPath } from "../../model/path.js";
import { isContainer, isTable } from "../../model/value.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import type { Field } from "./field.js";
import { ReportedElsewhere } from "./self.js";
import type { Walk } from "./walk.js";

type Parts = readonly (string | Request)[];

/**
 * Fills in the `${…}` of a field's stack. What a higher layer replaces calls no resolver, reads no other key, and is
 * no fault.
 */
export function substitute(
  field: Field,
  hasPlaceholder: (piece: Piece) => boolean,
  lookup: Lookup,
  walk: Walk,
): Eventually<unknown> {
  const { outside, view } = walk.host;
  const takesText = view
    .branches(field.shape)
    .some(({ kind, fromFile }) => kind === "object" || kind === "list" || fromFile);
  const merges = field.shape.fromFile !== undefined || takesText;
  const mergesDown = ({ value }: Piece) =>
    isTable(value) || isListEdit(value) || (merges && typeof value === "string" && /^\s*\{/.test(value));
  field.isKept = true;

  /** Goes down the stack. `counts` says that nothing above has replaced what is at `position`. */
  const from = (position: number, counts: boolean, above: Piece[]): Eventually<Piece[]> => {
    const piece = field.stack[position];
    if (!piece) return above;
    const filled = hasPlaceholder(piece) ? fill(piece, counts, above.length === 0) : piece;
    return andThen(filled, (done) =>
      done ? from(position - 1, counts && mergesDown(done), [done, ...above]) : from(position - 1, counts, above),
    );
  };

  function fill(piece: Piece, counts: boolean, isTop: boolean): Eventually<Piece | undefined> {
    const filled: Filling = { variables: [], paths: [], secrets: [] };
    const fail = (caught: unknown) => {
      if (caught instanceof ReportedElsewhere) field.fault(caught.finding);
      else if (outside.offline && (caught === UNCHECKED || caught instanceof UnsetVariable)) {
        if (isTop) outside.passOver(field.path);
        return { ...piece, filled, value: isTop ? UNCHECKED : {} };
      } else {
        const { code, message, where } = asProblem(caught);
        const foreign = where.thrown ? "thrown" : undefined;
        const quotesValue = code === "variable";
        if (isTop || !quotesValue) field.fault({ ...field.findingAt(piece, code, message), quotesValue, foreign });
      }
      return { ...piece, filled };
    };
    return attempt(() => {
      const parts = fillVariables(readTemplate(String(piece.value), outside.resolverNames), lookup, filled.variables);
      if (!parts) return undefined;
      const requests = parts.filter((part) => typeof part !== "string");
      if (requests.length === 0) return { ...piece, filled, value: parts.join("") };
      // Below an object, text only counts where it becomes an object too.
      const isCopy = parts.length === 1 && requests[0]?.from === "self";
      if (!counts || !(isTop || merges || isCopy)) return { ...piece, filled };
      return isCopy && requests[0] ? copy(piece, requests[0].reference, filled) : join(piece, parts, filled, fail);
    }, fail);
  }

  function copy(piece: Piece, reference: string, filled: Filling): Eventually<Piece> {
    filled.paths.push(readPath(reference));
    return andThen(walk.read(reference, field), ({ value, text }) => {
      if (field.shape.kind === "string" && text !== undefined && value !== null)
        return { ...piece, filled, value: text };
      const anchor = { ...piece, filled };
      return isContainer(value) || typeof value === "string"
        ? derivedPiece(anchor, value, { typed: true })
        : { ...anchor, value };
    });
  }

  function join(piece: Piece, parts: Parts, filled: Filling, fail: (caught: unknown) => Piece): Eventually<Piece> {
    let failed: Piece | undefined;
    const textOf = ({ from: name, reference }: Request): Eventually<string> => {
      if (name === "self") {
        filled.paths.push(readPath(reference));
        return andThen(walk.read(reference, field), ({ text }) => walk.host.tally.addText(text, reference));
      }
      return andThen(outside.resolve(name, reference), (secret) => {
        filled.secrets.push(secret);
        return secret;
      });
    };
    // Each failure is reported, and none keeps the others from starting.
    const recover = (caught: unknown) => {
      failed = fail(caught);
      return "";
    };
    const texts = mapAll(parts, (part) => (typeof part === "string" ? part : attempt(() => textOf(part), recover)));
    return andThen(texts, (done) => failed ?? { ...piece, filled, value: done.join("") });
  }

  return andThen(from(field.stack.length - 1, true, []), (stack) => field.restack(stack));
}
