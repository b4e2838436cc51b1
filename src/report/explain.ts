import type { Formats } from "../formats/registry.js";
import { valueOfLine } from "../layers/variables/dotenv-expand.js";
import type { Explanation, Origin } from "../model/issues/issue.js";
import { REDACTED } from "../model/issues/wording.js";
import { Element, UNSET } from "../model/merge/edits.js";
import { locationOf, spanOf } from "../model/merge/locate.js";
import { collectChild, type Piece } from "../model/merge/piece.js";
import { isSingle, plainValue } from "../model/merge/stack.js";
import { type Path, readPath, toPath, valueAt } from "../model/path.js";
import { originOf } from "../resolve/blame.js";
import type { Field } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import type { Redactor } from "./redact.js";
import type { Secrecy } from "./secrecy/index.js";

/** With no `guard`, secrets are shown. `isInput` says that `config` was never validated. */
export function explain(
  config: unknown,
  path: string | Path,
  fields: FieldTree,
  guard: { readonly redactor: Redactor; readonly secrecy: Secrecy; readonly isInput?: boolean } | undefined,
): Explanation | undefined {
  const keys = pathIn(config, path);
  const value = valueAt(config, keys);
  if (value === undefined) return undefined;
  const field = fields.at(keys);
  const shown = (origin: Origin) => guard?.secrecy.origin(origin) ?? origin;
  const overridden = piecesBelow(field, fields).map((piece) => {
    const element = piece.value instanceof Element ? piece.value : undefined;
    const stack = element ? collectChild(piece, element.index, element.value) : [piece];
    const given = plainValue(stack);
    const at = element ? fields.child(field, element.index) : field;
    // What is secret in it may have been replaced since, so it is redacted by itself first, and then for where it stands.
    const redacted = (redactor: Redactor) =>
      redactor.input(isSingle(piece) ? given : redactor.input(given, fields.apart(at, stack)), at);
    const value = !guard ? given : guard.secrecy.isSecretByItself(piece) ? REDACTED : redacted(guard.redactor);
    return { value, origin: shown(locationOf(piece).origin) };
  });
  const safe = guard ? guard.redactor[guard.isInput ? "input" : "output"](value, field) : value;
  return { value: safe, origin: shown(originOf(field)), overridden };
}

/** Reads `hosts[0].name`, unless the config really has a key with brackets in it. */
export function pathIn(config: unknown, path: string | Path): Path {
  return typeof path === "string" && valueAt(config, toPath(path)) === undefined ? readPath(path) : toPath(path);
}

/** What the lower layers say at a field, the highest first. */
export function piecesBelow({ stack, top }: Field, { walk }: FieldTree): Piece[] {
  const isEmptied = stack.at(-1)?.value === UNSET;
  return stack
    .flatMap((piece) => [...earlierLines(piece, walk.loading.formats), piece])
    .filter((piece) => piece !== top && typeof piece.value !== "symbol" && !(piece.value === null && isEmptied))
    .reverse();
}

/** The lines of a `.env` file that set a piece's variable before the one that counts, the first one first. */
function earlierLines(piece: Piece, formats: Formats): Piece[] {
  const line = piece.document.role === "variable" ? piece.document.anchor : piece;
  const text = line?.document.text;
  const found: Piece[] = [];
  if (!line || !text || !line.document.traits.data || line.document.traits.sops || typeof piece.value !== "string")
    return found;
  for (let span = spanOf(line)?.earlier; span; span = span.earlier) {
    const origin = { ...piece.document.origin, ...text.position(span.start) };
    const document = { ...piece.document, origin, anchor: undefined, text: undefined };
    found.unshift({ ...piece, value: valueOfLine(text, span, formats), document });
  }
  return found;
}
