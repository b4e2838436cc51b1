import { squash } from "../base/path.js";
import { isTable, own, type Table } from "../base/value.js";
import type { Problem } from "../report/finding.js";
import { forbiddenKey, type Limits, pastLimit } from "../report/limits.js";
import { branchAt, type Spot } from "../report/text.js";
import { Branch } from "./branch.js";
import { type Layout, layoutOf, readRecords, recordSpots, recordStart } from "./csv-records.js";
import { type Format, syntaxProblem } from "./format.js";

export const csv = tableFormat(",");
export const tsv = tableFormat("\t");

function tableFormat(preferred: string): Format {
  return {
    traits: { data: true, looseKeys: true },
    parse(text, context) {
      const sheet = readSheet(text, preferred);
      checkHeader(sheet, context.limits);
      if (sheet.layout.separator !== ",") {
        const used = sheet.records.some((cells) => cells.some((cell) => /^[+-]?[\d.]+,\d+$/.test(cell)));
        context.traits = { ...context.traits, decimalComma: used ? "always" : "maybe" };
      }
      // More than a title may be a table of its own.
      const titles = sheet.records.slice(0, sheet.header).filter((cells) => filledIn(cells) > 1);
      if (titles.length > 1) {
        const offset = recordStart(text, sheet.layout, sheet.header);
        context.warn("this row is taken for the header, and the rows above it are passed over as titles", offset);
      }
      return rowsOf(sheet);
    },
    locate: (text) => spotsOf(readSheet(text, preferred)),
  };
}

interface Sheet {
  readonly text: string;
  readonly layout: Layout;
  readonly records: string[][];
  /** The number of the header's record. */
  readonly header: number;
  /** The keys that each column sets. A column without a name has none. */
  readonly columns: string[][];
}

const isBlank = (cells: readonly string[]) => cells.every((cell) => cell === "");
const filledIn = (cells: readonly string[]) => cells.filter((cell) => cell !== "").length;

function readSheet(text: string, preferred: string): Sheet {
  const layout = layoutOf(text, preferred);
  const records = readRecords(text, layout);
  const header = findHeader(records);
  const names = records[header] ?? [];
  const columns = names
    .slice(0, names.findLastIndex((name) => name !== "") + 1)
    .map((name) => (name.trim() === "" ? [] : keysOf(name.trim())));
  return { text, layout, records, header, columns };
}

/** A dot nests only between two names, so that "No." stays one key. */
function keysOf(name: string): string[] {
  return /^[^.]+(?:\.[^.\s][^.]*)+$/.test(name) ? name.split(".") : [name];
}

/**
 * The header is the first row, unless the rows above a wider one are titles: single cells, or a block that an empty row
 * sets apart. A row with a number in it, or with nothing below it, is data and no header.
 */
function findHeader(records: readonly string[][]): number {
  const first = records.findIndex((cells) => !isBlank(cells));
  const last = records.findLastIndex((cells) => !isBlank(cells));
  let header = first;
  let widest = 0;
  for (const [number, cells] of records.slice(0, Math.min(last, first + 20)).entries()) {
    const width = filledIn(cells);
    const underTitles = widest === 1 || (widest > 1 && isBlank(records[number - 1] ?? []));
    if (width > widest && underTitles && !cells.some((cell) => /^[+-]?[\d.,]+$/.test(cell))) header = number;
    widest = Math.max(widest, width);
  }
  return header;
}

function problemAt(sheet: Sheet, record: number, message: string): Problem {
  return syntaxProblem(message, recordStart(sheet.text, sheet.layout, record));
}

function checkHeader(sheet: Sheet, limits: Limits): void {
  const where = () => ({ offset: recordStart(sheet.text, sheet.layout, sheet.header) });
  const whole = new Map<string, number>();
  const parents = new Map<string, number>();
  for (const [column, keys] of sheet.columns.entries()) {
    if (keys.includes("__proto__")) throw forbiddenKey(where());
    if (keys.length > limits.nesting) throw pastLimit(limits, "nesting", where());
    let id = "";
    for (const [depth, key] of keys.entries()) {
      id += `.${squash(key)}`;
      const last = depth === keys.length - 1;
      const other = whole.get(id) ?? (last ? parents.get(id) : undefined);
      if (other !== undefined) {
        throw problemAt(sheet, sheet.header, `columns ${other + 1} and ${column + 1} have the same header; rename one`);
      }
      (last ? whole : parents).set(id, column);
    }
  }
}

function rowsOf(sheet: Sheet): Table[] {
  const { records, columns } = sheet;
  const rows: Table[] = [];
  for (let number = sheet.header + 1; number < records.length; number++) {
    const cells = records[number] ?? [];
    if (isBlank(cells)) continue;
    const ragged = () =>
      `this row has ${cells.length} cells and the header, row ${sheet.header + 1}, has ${columns.length}`;
    if (cells.length < columns.length) throw problemAt(sheet, number, `${ragged()}; add the missing separators`);
    const row: Table = {};
    for (let column = 0; column < cells.length; column++) {
      const cell = cells[column];
      if (cell === "") continue;
      const keys = columns[column];
      if (!keys) throw problemAt(sheet, number, `${ragged()}; quote any cell that holds a separator`);
      if (keys.length === 0) throw problemAt(sheet, number, `column ${column + 1} has a value but no header`);
      setCell(row, keys, cell);
    }
    rows.push(row);
  }
  return rows;
}

function setCell(row: Table, keys: readonly string[], cell: unknown): void {
  let table = row;
  for (let depth = 0; depth < keys.length; depth++) {
    const key = keys[depth] ?? "";
    if (depth === keys.length - 1) table[key] = cell;
    else {
      const held = own(table, key);
      const inner = isTable(held) ? held : {};
      table[key] = inner;
      table = inner;
    }
  }
}

function spotsOf({ text, layout, records, header, columns }: Sheet): Spot {
  const root = branchAt(0);
  let number = -1;
  for (const cells of recordSpots(text, layout)) {
    const values = records[++number] ?? [];
    if (number <= header || isBlank(values)) continue;
    const row = new Branch({}, branchAt(cells[0]?.start ?? 0));
    for (const [column, spot] of cells.entries()) {
      const keys = columns[column];
      if (!keys || !values[column]) continue;
      const parent = keys.slice(0, -1).reduce((branch, key) => branch.enter(key, spot.start), row);
      parent.set(keys.at(-1) ?? "", "", spot);
    }
    root.children.set(root.children.size, row.spot);
  }
  return root;
}
