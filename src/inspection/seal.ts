// What can be told of a SOPS file with no key, by comparing it with an earlier text of the same file.

import { normalizeLineEnds } from "../files/encodings.js";
import { parseQuietly } from "../formats/format.js";
import { Formats, MODULE } from "../formats/registry.js";
import { isCiphertext, isSopsKey, sopsTypeOf, withoutSopsSection } from "../formats/sops/detect.js";
import { FileText } from "../model/issues/file-text.js";
import { asProblem } from "../model/issues/finding.js";
import type { SopsType } from "../model/merge/piece.js";
import type { Path } from "../model/path.js";
import { pathId } from "../model/path.js";
import { isContainer } from "../model/value.js";

export interface SealFault {
  readonly line: number;
  readonly message: string;
}

/** Whether a file that SOPS had encrypted is now in plain text, or has been changed without `sops`. */
export function sealFault(file: string, before: string, after: string): SealFault | undefined {
  const oldText = normalizeLineEnds(before);
  const newText = normalizeLineEnds(after);
  const oldType = sopsTypeOf(oldText, file);
  if (oldType === undefined || oldText === newText || newText.trim() === "") return undefined;
  const newType = sopsTypeOf(newText, file);
  if (newType === undefined)
    return {
      line: 1,
      message: "this file was encrypted with SOPS, and now it is not; encrypt it again",
    };

  if (metadata(oldText, "mac") !== metadata(newText, "mac")) return undefined;
  const old = sealedValues(oldText, oldType);
  const now = sealedValues(newText, newType);
  if (!old || !now) return undefined;
  const changed = now.find((value, at) => value.id !== old[at]?.id);
  const isSame =
    !changed && old.length === now.length && metadata(oldText, "lastmodified") === metadata(newText, "lastmodified");
  if (isSame) return undefined;
  const message =
    "this file was edited by hand, and its MAC was not renewed, so sops will refuse it; undo the edit, and make it with sops or inlay set";
  return { line: changed?.line() ?? 1, message };
}

/** One entry of SOPS' own section, in any of its formats. */
function metadata(text: string, name: string): string | undefined {
  const entries = text.matchAll(new RegExp(`(?:^|[\\s{,])"?(?:sops_)?${name}"? *[:=] *"?([^"\\s]+)`, "g"));
  return [...entries].at(-1)?.[1];
}

/** The values that the MAC covers, in order. A ciphertext is bound to its keys too, and a plain value is not. */
function sealedValues(text: string, type: SopsType): { id: string; line(): number }[] | undefined {
  const format = new Formats().named(type === "binary" ? "json" : type);
  if (format === undefined || format === MODULE) return undefined;
  const body = new FileText(withoutSopsSection(text, type), format.locate);
  const coversPlain = metadata(text, "mac_only_encrypted") !== "true";
  const valuesIn = (value: unknown, path: Path): { id: string; line(): number }[] => {
    if (isContainer(value)) {
      const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
      const data = entries.filter(([key]) => path.length > 0 || !isSopsKey(String(key), type));
      return data.flatMap(([key, child]) => valuesIn(child, [...path, key]));
    }
    const line = () => body.position(body.nearest(path)?.span.start ?? 0).line;
    if (!isCiphertext(value)) return coversPlain && value !== null ? [{ id: String(value), line }] : [];
    const keys = path.filter((key) => typeof key === "string");
    return String(value).endsWith("type:comment]") ? [] : [{ id: `${pathId(keys)}${value}`, line }];
  };
  try {
    return valuesIn(parseQuietly(format, body.content), []);
  } catch (caught) {
    // A load reports the syntax.
    asProblem(caught);
    return undefined;
  }
}
