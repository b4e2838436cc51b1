// Counts the values of a text without building any, so that one with too many is refused before it fills the heap. A
// count may be too low, since the parsed value is measured again, but never too high. Each function gives the offset at
// which `most` is passed, or `undefined`.

/** Counts the matches of a global pattern whose first group took part. Its other alternatives are what to skip. */
export function countMatches(text: string, most: number, pattern: RegExp): number | undefined {
  let count = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    if (match[1] !== undefined && ++count > most) return match.index;
  }
  return undefined;
}

/**
 * For JSON and TOML: counts what stands after an opening bracket or a comma, and in TOML each line that starts a pair
 * or a table. With `isLines`, each line's own value counts too.
 */
export function countBracketed(text: string, most: number, comment: "#" | "/", isLines: boolean): number | undefined {
  let count = 0;
  let depth = 0;
  let isNext = isLines;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === "\n") isNext ||= isLines && depth === 0;
    else if (char === " " || char === "\t") continue;
    else if (char === comment)
      at = text.startsWith("/*", at) ? endOf(text, "*/", at + 1) + 1 : endOf(text, "\n", at) - 1;
    else if (char === "]" || char === "}") [depth, isNext] = [depth - 1, false];
    else if (char === ",") isNext = true;
    else {
      const isHeader = comment === "#" && isNext && depth === 0 && char === "[";
      if (isNext && ++count > most) return at;
      isNext = !isHeader && (char === "[" || char === "{");
      if (isHeader) at = endOf(text, "\n", at) - 1;
      else if (isNext) depth++;
      else if (char === '"' || char === "'") at = endOfString(text, at, comment === "#");
    }
  }
  return undefined;
}

function endOf(text: string, closer: string, from: number): number {
  const end = text.indexOf(closer, from + 1);
  return end === -1 ? text.length : end;
}

/** The offset of the last quote of the string that starts at `start`. */
function endOfString(text: string, start: number, isToml: boolean): number {
  const quote = text.charAt(start);
  const closer = isToml && text.startsWith(quote.repeat(3), start) ? quote.repeat(3) : quote;
  for (let at = start + closer.length; at < text.length; at++) {
    if (text[at] === "\\" && !(isToml && quote === "'")) at++;
    else if (text[at] === quote && text.startsWith(closer, at) && (closer === quote || text[at + 3] !== quote))
      return at + closer.length - 1;
  }
  return text.length;
}
