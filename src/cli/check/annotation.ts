import { isAbsolute, relative } from "node:path";
import type { Issue } from "../../model/issues/issue.js";
import { formatOrigin } from "../../model/issues/render.js";
import { inline } from "../../model/issues/wording.js";
import { formatPath, isInside } from "../../model/path.js";

/** A workflow command, which GitHub shows at that line of a pull request. */
export function annotation(
  level: "error" | "warning",
  { message, path, origin, code }: Issue,
  root: string,
  where?: string,
): string {
  const escaped = (text: string, signs: RegExp) => text.replace(signs, encodeURIComponent);
  const { file, line, column } = origin;
  const inRoot =
    file !== undefined && isAbsolute(file) && isInside(root, file) ? relative(root, file).replaceAll("\\", "/") : "";
  const place = inRoot ? { file: inRoot, line, col: column } : {};
  const fields = Object.entries({ ...place, title: `inlay: ${code}` }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escaped(String(value), /[%\r\n:,]/g)}`,
  );
  const notes = [!inRoot && formatOrigin(origin, root), where].filter(Boolean).join(", ");
  const text = `${path.length > 0 ? `${inline(formatPath(path))}: ` : ""}${message}${notes ? ` (${notes})` : ""}`;
  return `::${level} ${fields.join(",")}::${escaped(text, /[%\r\n]/g)}`;
}
