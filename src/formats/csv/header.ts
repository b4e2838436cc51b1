/** Where a table's header is, and how sure that is. */
export interface Header {
  /** The number of its record. */
  readonly number: number;
  /** The one cell above it could just as well be the header, and nothing in the file says which it is. */
  readonly isGuess: boolean;
}

/** The header is among this many rows from the top. */
export const MOST_TITLES = 20;

export const isBlank = (cells: readonly string[]) => cells.every((cell) => cell === "");
export const filledIn = (cells: readonly string[]) => cells.filter((cell) => cell !== "").length;
const isNumber = (cell: string) => /^[+-]?[\d.,]+$/.test(cell);
const firstFilled = (cells: readonly string[]) => cells.findIndex((cell) => cell !== "");

/**
 * The header is the first row, unless the rows above a wider one are titles: single cells, or a block that an empty row
 * sets apart. A row with a number in it, or with nothing below it, is data and no header.
 */
export function findHeader(records: readonly string[][]): Header {
  const first = records.findIndex((cells) => !isBlank(cells));
  const last = records.findLastIndex((cells) => !isBlank(cells));
  const top = records[first] ?? [];
  const hasNumbersBelow = (at: number) => records.slice(at + 1, at + 21).some((cells) => cells.some(isNumber));
  let number = first;
  let widest = 0;
  for (const [at, cells] of records.slice(0, Math.min(last, first + MOST_TITLES)).entries()) {
    const width = filledIn(cells);
    const isSetApart = isBlank(records[at - 1] ?? []);
    // In `,role` above `ann,admin`, the one cell is the name of a column. Above a wider row, or a row above numbers, it is a title.
    const isTitle = firstFilled(top) <= firstFilled(cells) || width > 2 || hasNumbersBelow(at);
    const underTitles = (widest === 1 && isTitle) || (widest > 0 && isSetApart);
    if (width > widest && underTitles && !cells.some(isNumber)) number = at;
    widest = Math.max(widest, width);
  }
  const isGuess = number === first + 1 && !hasNumbersBelow(number);
  return { number, isGuess };
}

/** Whether the rows below a first one of a single cell are not those of a wider table either. */
export function isOneColumn(records: readonly string[][], { number }: Header): boolean {
  const rows = records.filter((cells) => !isBlank(cells));
  if (rows[0]?.length !== 1) return false;
  const width = records[number]?.length ?? 1;
  const isEven = records.slice(number).every((cells) => isBlank(cells) || cells.length >= width);
  return (
    width === 1 ||
    (!isEven && records[number - 1] === rows[0] && !records.slice(number).some((cells) => cells.some(isNumber)))
  );
}

/** `,value` above a row of two cells is a header or a title. Gives the record that `header` is not, of those two. */
export function rivalHeader(records: readonly string[][], header: number): number | undefined {
  const first = records.findIndex((cells) => !isBlank(cells));
  const [top = [], next = []] = records.slice(first, first + 2);
  const isDoubtful = top[0] === "" && filledIn(top) === 1 && filledIn(next) === 2 && !next.some(isNumber);
  return isDoubtful && header <= first + 1 ? 2 * first + 1 - header : undefined;
}
