// Warnings for a value that loads, but is probably not what its writer meant or is on its way out.
import type { Finding } from "../../model/issues/finding.js";
import { CLEAR, isListEdit, UNSET } from "../../model/merge/edits.js";
import { spanOf, writtenForm } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSchemaDefault, surviving } from "../../model/merge/stack.js";
import { formatPath } from "../../model/path.js";
import { isContainer } from "../../model/value.js";
import type { Field } from "./field.js";

/** What dotenvx and SOPS leave in the place of a value. */
export const holdsCiphertext = (text: string) =>
  text.length > 13 && /\bencrypted:[\w+/]{20}|\bENC\[AES256_GCM/.test(text);

/** `0644`. With a digit or less, as in `007`, both readings agree. */
export const looksOctal = (text: string) => /^0(?!0*[0-7]$)[0-7]{2,4}$/.test(text.trim());

const ENCRYPTED =
  "this is still encrypted; set the option sops: true (or --sops) for a SOPS file, start the program through dotenvx, or decrypt the file first";

export function warnOfSurprises(field: Field): void {
  const { top, shape, stack } = field;
  const warn = (piece: Piece, message: string, more?: Partial<Finding>) =>
    field.built.note(() => ({ ...field.findingAt(piece, "invalid", message), warning: true, ...more }));
  // A union's branch gives the warning.
  if (shape.kind !== "union" && typeof top?.value === "string" && holdsCiphertext(top.value)) warn(top, ENCRYPTED);
  if (top && shape.kind === "number" && isMistakenOctal(top)) {
    const digits = writtenText(top).trim();
    const message = `${digits} is the decimal number ${Number(digits)}; write 0o${digits.slice(1)} for the octal one, or leave out the zero`;
    warn(top, message, { quotesValue: true });
  }
  const { deprecated } = shape.marks;
  for (const piece of deprecated ? field.given : [])
    if (!isSchemaDefault(piece) && piece.value !== UNSET && piece.value !== CLEAR)
      warn(piece, `this key is deprecated${deprecated === true ? "" : `; ${deprecated}`}`, { code: "deprecated" });
  for (const [position, piece] of stack.entries()) {
    const lost = piece.value === null && !field.union && surviving(stack.slice(0, position)).findLast(isFilledSection);
    if (!lost || !isBlank(piece)) continue;
    const advice = "remove the key to keep them, or write null if that is meant";
    const name = formatPath([piece.key ?? ""]);
    warn(piece, `"${name}" has nothing below it, which wipes that whole section of the lower layers; ${advice}`);
  }
}

/** A table's column of zero-padded ids is no such mistake. */
function isMistakenOctal(piece: Piece): boolean {
  const { leadingZeros, data, looseKeys } = piece.document.traits;
  const mayBe =
    typeof piece.value === "string" ? !(data && looseKeys) : leadingZeros && typeof piece.value === "number";
  return mayBe === true && looksOctal(writtenText(piece));
}

const writtenText = (piece: Piece) => (typeof piece.value === "string" ? piece.value : writtenForm(piece));

const isFilledSection = (piece: Piece) =>
  !isSchemaDefault(piece) &&
  (isListEdit(piece.value) || (isContainer(piece.value) && Object.keys(piece.value).length > 0));

/** `db:` as opposed to `db: null`. */
function isBlank(piece: Piece): boolean {
  const span = piece.document.traits.yaml && piece.parent ? spanOf(piece) : undefined;
  return span !== undefined && span.start === span.end;
}
