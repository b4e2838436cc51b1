import { branchAt, type Span } from "../model/issues/file-text.js";
import { forbiddenKey } from "../model/issues/limits.js";
import { isTable, own, type Table } from "../model/value.js";
import { OWN_VALUE, Repeated, syntaxProblem } from "./format.js";

/** An object and, when positions are wanted, its spans. One parser serves both needs. */
export class Branch {
  constructor(
    readonly table: Table = {},
    readonly span?: Span,
  ) {}

  static located(start: number): Branch {
    return new Branch({}, branchAt(start));
  }

  set(key: string, value: unknown, span: Span): void {
    const offset = span.keyStart ?? span.start;
    if (key === "__proto__") throw forbiddenKey({ offset });
    if (Object.hasOwn(this.table, key)) throw syntaxProblem("this key is already set; remove one of the two", offset);
    this.table[key] = value;
    this.span?.children?.set(key, span);
  }

  /** Adds to the list under `key`, which is made if need be. */
  push(key: string, value: unknown, span: Span): void {
    if (!Array.isArray(own(this.table, key)) || this.table[key] instanceof Repeated)
      this.set(key, [], this.#listAt(span));
    this.#append(key, value, span);
  }

  /** Sets a key that may be set again, or be the name of an object too. Whether that is a list or an error is for the schema to say. */
  repeat(key: string, value: unknown, span: Span): void {
    const first = own(this.table, key);
    if (isTable(first)) {
      this.enter(key, span.start).repeat(OWN_VALUE, value, span);
      return;
    }
    if (first === undefined || (typeof first === "object" && !(first instanceof Repeated))) {
      this.set(key, value, span);
      return;
    }
    if (typeof first !== "object") {
      const firstSpan = this.span?.children?.get(key) ?? span;
      this.table[key] = new Repeated();
      this.span?.children?.set(key, this.#listAt(firstSpan));
      this.#append(key, first, firstSpan);
    }
    this.#append(key, value, span);
  }

  /** The object under `key`, which is made if need be. */
  enter(key: string, start: number): Branch {
    const table = own(this.table, key);
    if (isTable(table)) return new Branch(table, this.span?.children?.get(key));
    const child = this.span ? Branch.located(start) : new Branch();
    const unplaced = { start, end: start };
    if (table !== undefined) child.set(OWN_VALUE, table, this.span?.children?.get(key) ?? unplaced);
    delete this.table[key];
    this.set(key, child.table, child.span ?? unplaced);
    return child;
  }

  #listAt({ start, keyStart }: Span): Span {
    return this.span ? branchAt(start) : { start: keyStart ?? start, end: start };
  }

  #append(key: string, value: unknown, span: Span): void {
    const list = this.table[key];
    if (!Array.isArray(list)) return;
    this.span?.children?.get(key)?.children?.set(list.length, span);
    list.push(value);
  }
}
