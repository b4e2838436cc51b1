import { type Loading, UNCHECKED } from "../../layers/loading.js";
import { fillVariables, type Lookup, type Request, UnsetVariable } from "../../layers/placeholders/fill.js";
import { readTemplate } from "../../layers/placeholders/template.js";
import { resolveReference } from "../../layers/sources.js";
import { asProblem, causeOf } from "../../model/issues/finding.js";
import { isListEdit } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { derivedPiece, type Filling, hasPlaceholder, type Piece } from "../../model/merge/piece.js";
import { readPath } from "../../model/path.js";
import { isContainer, isTable } from "../../model/value.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import type { Field } from "./field.js";
import { type Copied, ReportedElsewhere } from "./self.js";
import type { Walk } from "./walk.js";

type ReadSelf = (reference: string, asker: Field, walk: Walk) => Eventually<Copied>;

type Parts = readonly (string | Request)[];

/**
 * Fills in the `${…}` of a field's stack. What a higher layer replaces calls no resolver, reads no other key, and is
 * no fault.
 */
export function substitute(field: Field, walk: Walk, readSelf: ReadSelf): Eventually<Field> {
  const { lookup, loading } = walk;
  return lookup && field.stack.some(hasPlaceholder) ? fillStack(field, lookup, loading, walk, readSelf) : field;
}

function fillStack(field: Field, lookup: Lookup, loading: Loading, walk: Walk, readSelf: ReadSelf): Eventually<Field> {
  const { view, offline, resolvers } = loading;
  const takesText = view
    .branches(field.shape)
    .some(({ kind, fromFile }) => kind === "object" || kind === "list" || fromFile);
  const merges = field.shape.fromFile !== undefined || takesText;
  const mergesDown = ({ value }: Piece) =>
    isTable(value) || isListEdit(value) || (merges && typeof value === "string" && /^\s*\{/.test(value));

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
      if (caught instanceof ReportedElsewhere) field.built.fault(caught.finding);
      else if (offline && (caught === UNCHECKED || caught instanceof UnsetVariable)) {
        if (isTop) loading.unchecked.push(field.path);
        return { ...piece, filled, value: isTop ? UNCHECKED : {} };
      } else {
        const cause = causeOf(asProblem(caught));
        const quotesValue = cause.code === "variable";
        if (isTop || !quotesValue)
          field.built.fault({ ...cause, path: field.path, ...locationOf(piece, true), quotesValue });
      }
      return { ...piece, filled };
    };
    return attempt(() => {
      const parts = fillVariables(readTemplate(String(piece.value), Object.keys(resolvers)), lookup, filled.variables);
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
    return andThen(readSelf(reference, field, walk), ({ value, text }) => {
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
        return andThen(readSelf(reference, field, walk), ({ text }) => walk.memory.tally.addText(text, reference));
      }
      return andThen(resolveReference(name, reference, loading), (secret) => {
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

  return andThen(from(field.stack.length - 1, true, []), (stack) => field.withStack(stack));
}
