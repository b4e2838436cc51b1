import { isTable, own, type Table } from "../base/value.js";
import { forbiddenKey } from "../report/limits.js";
import { branchAt, type Spot } from "../report/text.js";
import { syntaxProblem } from "./format.js";

/** An object and its spots, built together by the parsers that have positions at hand anyway. */
export class Branch {
  constructor(
    readonly table: Table = {},
    readonly spot: Spot = branchAt(0),
  ) {}

  has(key: string): boolean {
    return Object.hasOwn(this.table, key);
  }

  set(key: string, value: unknown, spot: Spot): void {
    const offset = spot.keyStart ?? spot.start;
    if (key === "__proto__") throw forbiddenKey({ offset });
    if (this.has(key)) throw syntaxProblem("this key is already set; remove one of the two", offset);
    this.table[key] = value;
    this.spot.children?.set(key, spot);
  }

  /** Adds to the list under `key`, which is made if need be. */
  push(key: string, value: unknown, spot: Spot): void {
    const list = own(this.table, key);
    if (Array.isArray(list)) {
      this.spot.children?.get(key)?.children?.set(list.length, spot);
      list.push(value);
    } else {
      this.set(key, [], branchAt(spot.start));
      this.push(key, value, spot);
    }
  }

  /** The object under `key`, which is made if need be. */
  enter(key: string, start: number): Branch {
    const table = own(this.table, key);
    if (isTable(table)) return new Branch(table, this.spot.children?.get(key));
    const child = new Branch({}, branchAt(start));
    this.set(key, child.table, child.spot);
    return child;
  }
}
