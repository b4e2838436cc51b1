import { isPassedOver } from "../../layers/loading.js";
import type { Asked, Parts } from "../../layers/placeholders/fill.js";
import { fillVariables, joinParts, type Lookup, type Request } from "../../layers/placeholders/fill.js";
import { readTemplate } from "../../layers/placeholders/template.js";
import { answerOf, textsIn } from "../../layers/resolvers.js";
import { asProblem, causeOf } from "../../model/issues/finding.js";
import { isListEdit, UNCHECKED } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { derivedPiece, type Filling, hasPlaceholder, type Piece } from "../../model/merge/piece.js";
import { readPath } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";
import { asText, isContainer, isTable } from "../../model/value.js";
import { andThen, attempt, type Eventually } from "../../model/waiting.js";
import type { Field } from "./field.js";
import { type Copied, ReportedElsewhere } from "./self.js";
import type { Walk } from "./walk.js";

type Fail = (caught: unknown) => Piece;
type ReadSelf = (request: Asked, asker: Field, walk: Walk) => Eventually<Copied | undefined>;

/** Fills in a field's placeholders. An overridden one calls no resolver, reads no other key, and cannot fail. */
export function substitute(field: Field, walk: Walk, readSelf: ReadSelf): Eventually<Field> {
  const { lookup } = walk;
  return lookup && !walk.replays && field.stack.some(hasPlaceholder) ? fillStack(field, lookup, walk, readSelf) : field;
}

function fillStack(field: Field, lookup: Lookup, walk: Walk, readSelf: ReadSelf): Eventually<Field> {
  const { loading } = walk;
  const { view, resolvers } = loading;
  const takesText = ({ kind, fromFile }: Shape) => kind === "object" || kind === "list" || fromFile;
  const merges = field.shape.fromFile !== undefined || view.branches(field.shape).some(takesText);
  const mergesDown = ({ value }: Piece) =>
    isTable(value) ||
    isListEdit(value) ||
    (field.shape.marks.mergeBy !== undefined && (Array.isArray(value) || typeof value === "string")) ||
    (merges && typeof value === "string" && /^\s*\{/.test(value));

  let lacksElements = false;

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
      else if (isPassedOver(caught, loading)) {
        // An object above it can still be checked. A list cannot, without the elements that come first.
        lacksElements ||= counts && !isTop && view.branches(field.shape).some(({ kind }) => kind === "list");
        return { ...piece, filled, value: isTop ? UNCHECKED : {} };
      } else {
        const problem = asProblem(caught);
        const cause = causeOf(problem);
        const { location } = problem.where;
        const elsewhere = location && { ...location, opaque: true, quotesValue: false };
        const quotesValue = cause.code === "variable";
        if (isTop || !quotesValue)
          field.built.fault({ ...cause, path: field.path, ...locationOf(piece, true), quotesValue, ...elsewhere });
      }
      return { ...piece, filled };
    };
    return attempt(() => {
      const parts = fillVariables(readTemplate(String(piece.value), Object.keys(resolvers)), lookup, filled.variables);
      if (!parts) return undefined;
      const requests = parts.filter((part) => typeof part !== "string");
      if (requests.length === 0) return { ...piece, filled, value: parts.join("") };
      if (walk.readsNoSelf && requests.some((request) => request.from === "self")) return { ...piece, filled };
      // Below an object, text only counts where it becomes an object too.
      const lone = parts.length === 1 ? requests[0] : undefined;
      const mayBeObject =
        lone && (lone.from === "self" || (typeof resolvers[lone.from] === "object" && field.shape.kind === "any"));
      if (!counts || !(isTop || merges || mayBeObject)) return { ...piece, filled };
      return lone ? copy(piece, lone, filled) : join(piece, parts, filled, fail);
    }, fail);
  }

  function read(request: Asked, filled: Filling): Eventually<Copied | undefined> {
    if (request.from === "self") {
      filled.paths.push(readPath(request.text));
      return readSelf(request, field, walk);
    }
    return andThen(answerOf(request, loading), (value) => {
      if (value === undefined) return undefined;
      // The empty string marks the value as a resolver's, even if it is an object with no text in it.
      filled.secrets.push("", ...textsIn(value));
      return { value, text: asText(value) };
    });
  }

  function textOf(request: Asked, filled: Filling): Eventually<string | undefined> {
    return andThen(read(request, filled), (copied) => copied && walk.memory.tally.addText(copied.text, request));
  }

  function copy(piece: Piece, request: Request, filled: Filling): Eventually<Piece | undefined> {
    const reference = joinParts(request.reference, (inner) => textOf(inner, filled));
    const target = andThen(reference, (text) => (text === undefined ? undefined : read({ ...request, text }, filled)));
    return andThen(target, (copied) => {
      if (!copied) return undefined;
      const { value, text } = copied;
      if ((field.shape.kind === "string" || request.from !== "self") && text !== undefined && value !== null)
        return { ...piece, filled, value: text };
      const anchor = { ...piece, filled };
      return isContainer(value) || typeof value === "string"
        ? derivedPiece(anchor, value, { typed: true })
        : { ...anchor, value };
    });
  }

  function join(piece: Piece, parts: Parts, filled: Filling, fail: Fail): Eventually<Piece | undefined> {
    let failed: Piece | undefined;
    // Each failure is reported, and none keeps the others from starting.
    const recover = (caught: unknown) => {
      failed = fail(caught);
      return undefined;
    };
    const text = joinParts(parts, (request) => attempt(() => textOf(request, filled), recover));
    return andThen(text, (value) => failed ?? (value === undefined ? undefined : { ...piece, filled, value }));
  }
  return andThen(from(field.stack.length - 1, true, []), (stack) => {
    const top = stack.at(-1);
    return field.withStack(top && lacksElements ? [...stack, { ...top, value: UNCHECKED }] : stack);
  });
}
