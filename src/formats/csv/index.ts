import { branchAt, FileText, type Span } from "../../model/issues/file-text.js";
import { asProblem, type Problem } from "../../model/issues/finding.js";
import type { Limits } from "../../model/issues/issue.js";
import { forbiddenKey, pastLimit } from "../../model/issues/limits.js";
import type { Traits } from "../../model/merge/piece.js";
import { type Key, squash } from "../../model/path.js";
import { cached, isTable, once, own, type Table } from "../../model/value.js";
import { type Format, syntaxProblem } from "../format.js";
import { filledIn, findHeader, isBlank, isOneColumn, rivalHeader } from "./header.js";
import { countCells, type Layout, layoutOf, readRecords, recordSpans, recordStart } from "./records.js";

export const csv = tableFormat(",");
export const tsv = tableFormat("\t");

function tableFormat(preferred: string): Format {
  return {
    traits: { data: true, looseKeys: true },
    count: (text, most) => countCells(text, layoutOf(text, preferred), most),
    parse(text, context) {
      const sheet = readSheet(text, preferred);
      checkHeader(sheet, context.limits);
      if (sheet.layout.separator !== ",") {
        const used = sheet.records.some((cells) => cells.some((cell) => /^[+-]?[\d.]+,\d+$/.test(cell)));
        context.traits = { ...context.traits, decimalComma: used ? "always" : "maybe" };
      }
      const rival = rivalHeader(sheet.records, sheet.header);
      if (rival !== undefined) context.traits = { ...context.traits, reread: rereader(sheet, rival, context.limits) };
      // More than a title may be a table of its own.
      const titles = sheet.records.slice(0, sheet.header).filter((cells) => filledIn(cells) > 1);
      if (titles.length > 1 || sheet.isGuess) {
        const offset = recordStart(text, sheet.layout, sheet.header);
        context.warn("this row is taken for the header, and the rows above it are passed over as titles", offset);
      }
      return rowsOf(sheet, context.limits);
    },
    locate: (text) => spansOf(readSheet(text, preferred)),
  };
}

/** Takes the record `rival` for the header if the schema knows more of its cells. */
function rereader(sheet: Sheet, rival: number, limits: Limits): Traits["reread"] {
  const { text, layout, records, header } = sheet;
  const other = sheetOf(text, layout, records, rival, false);
  const rows = once(() => {
    try {
      checkHeader(other, limits);
      return { after: rowsOf(other, limits), text: new FileText(text, () => spansOf(other)) };
    } catch (caught) {
      return void asProblem(caught);
    }
  });
  return (path, expects, warn) => {
    if (path.length > 0) return undefined;
    const known = ({ columns }: Sheet) => columns.filter(([key = ""]) => expects(key).isKey).length;
    if (known(other) === known(sheet) && rival < header && rows()) {
      const message = `row ${rival + 1} is taken for a title and row ${header + 1} for the header, but row ${rival + 1} may be the header and row ${header + 1} data; give a schema, name the first column, or move the title to it`;
      warn(message, recordStart(text, layout, header));
    }
    return known(other) > known(sheet) ? rows() : undefined;
  };
}

interface Sheet {
  readonly text: string;
  readonly layout: Layout;
  /** Those at the top. */
  readonly records: string[][];
  /** The number of the header's record. */
  readonly header: number;
  readonly isGuess: boolean;
  /** The keys that each column sets. */
  readonly columns: string[][];
  /** How many cells a row must have: those up to the last column with a name. */
  readonly width: number;
}

/** How many records at the top say how a table is laid out. */
const TOP_ROWS = 200;

function readSheet(text: string, preferred: string): Sheet {
  const layout = layoutOf(text, preferred);
  const isGuessed = layout.separator !== preferred && layout.start === 0;
  const records = readRecords(text, layout, TOP_ROWS);
  const { number: header, isGuess } = findHeader(records);
  const column = isGuessed && isOneColumn(records, { number: header, isGuess }) && asOneColumn(text, preferred);
  if (column) return column;
  const title = records[header - 1] ?? [];
  if (isGuess && isGuessed && title.length === 1 && !/\s/.test(title[0] ?? "")) {
    const [other, usual] = [layout.separator, preferred].map((separator) => separator.replace("\t", "<tab>"));
    const message = `this may be the header of one column, or a title above a table; for one column, quote its cells or start the file with the line sep=${usual} and for a table, with sep=${other}`;
    throw syntaxProblem(message, recordStart(text, layout, header - 1));
  }
  // A spreadsheet pads a title to the table's width, which with two columns looks like one that has no name.
  return sheetOf(
    text,
    layout,
    records,
    header,
    isGuess && (title.length === 2 || title[0] === "" || (isGuessed && title.length === 1)),
  );
}

/** `undefined` if the usual separator splits a row too, or cannot read one, such as `"a";`. Then the text is a table. */
function asOneColumn(text: string, separator: string): Sheet | undefined {
  const layout = { separator, start: 0 };
  try {
    const rows = readRecords(text, layout, TOP_ROWS);
    const header = rows.findIndex((cells) => !isBlank(cells));
    return rows.every((cells) => cells.length <= 1) ? sheetOf(text, layout, rows, header, false) : undefined;
  } catch (caught) {
    return void asProblem(caught);
  }
}

function sheetOf(text: string, layout: Layout, records: string[][], header: number, isGuess: boolean): Sheet {
  const names = records[header] ?? [];
  const columns = names.map((name, at) => (name.trim() === "" ? [`(column ${at + 1})`] : keysOf(name.trim())));
  return { text, layout, records, header, isGuess, columns, width: names.findLastIndex((name) => name !== "") + 1 };
}

/** A dot nests only between two names, so that "No." stays one key. */
function keysOf(name: string): string[] {
  return /^[^.]+(?:\.[^.\s][^.]*)+$/.test(name) ? name.split(".") : [name];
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

function rowsOf(sheet: Sheet, limits: Limits): Table[] {
  const { text, layout, columns, width } = sheet;
  const records = sheet.records.length < TOP_ROWS ? [...sheet.records] : readRecords(text, layout);
  let count = 0;
  const rows: Table[] = [];
  for (let number = sheet.header + 1; number < records.length; number++) {
    const cells = records[number] ?? [];
    if (isBlank(cells)) continue;
    const ragged = () => `this row has ${cells.length} cells and the header, row ${sheet.header + 1}, has ${width}`;
    if (cells.length < width) throw problemAt(sheet, number, `${ragged()}; add the missing separators`);
    const row: Table = {};
    for (let column = 0; column < cells.length; column++) {
      const cell = cells[column];
      if (cell === "") continue;
      const keys = columns[column];
      if (!keys) throw problemAt(sheet, number, `${ragged()}; quote any cell that holds a separator`);
      count += setCell(row, keys, cell);
    }
    if (++count > limits.values) throw pastLimit(limits, "values", { offset: recordStart(text, layout, number) });
    rows.push(row);
    // Lets the cells go as the rows are made, so that a large table is not held twice.
    records[number] = [];
  }
  return rows;
}

/** Gives how many values that made: a dotted header makes objects too. */
function setCell(row: Table, keys: readonly string[], cell: unknown): number {
  let table = row;
  let made = 1;
  for (let depth = 0; depth < keys.length; depth++) {
    const key = keys[depth] ?? "";
    if (depth === keys.length - 1) table[key] = cell;
    else {
      const held = own(table, key);
      const inner = isTable(held) ? held : {};
      made += Number(inner !== held);
      table[key] = inner;
      table = inner;
    }
  }
  return made;
}

/** A row's cells are only found when they are asked for, since an error concerns few of a large table's. */
function spansOf({ text, layout, header, columns }: Sheet): Span {
  const root = branchAt(0);
  let number = -1;
  for (const cells of recordSpans(text, layout)) {
    if (++number <= header || cells.every((span) => isEmptyCell(text, span))) continue;
    const start = cells[0]?.start ?? 0;
    const end = cells.at(-1)?.end ?? 0;
    root.children.set(root.children.size, new RowSpan(text, { ...layout, start }, end, columns));
  }
  return root;
}

const isEmptyCell = (text: string, { start, end }: Span) =>
  end === start || (end === start + 2 && text.startsWith('""', start));

class RowSpan implements Span {
  readonly start: number;
  #children: Map<Key, Span> | undefined;

  constructor(
    private readonly text: string,
    private readonly layout: Layout,
    readonly end: number,
    private readonly columns: readonly string[][],
  ) {
    this.start = layout.start;
  }

  get children(): Map<Key, Span> {
    this.#children ??= this.#findCells();
    return this.#children;
  }

  #findCells(): Map<Key, Span> {
    const row = branchAt(this.start);
    const [cells = []] = recordSpans(this.text, this.layout);
    for (const [column, span] of cells.entries()) {
      const keys = this.columns[column];
      if (!keys || isEmptyCell(this.text, span)) continue;
      const enter = (parent: Span, key: string) =>
        cached(parent.children ?? new Map(), key, () => branchAt(span.start));
      keys
        .slice(0, -1)
        .reduce(enter, row)
        .children?.set(keys.at(-1) ?? "", span);
    }
    return row.children;
  }
}
