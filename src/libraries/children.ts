import type { Key } from "../model/path.js";
import type { Place } from "../model/shape/adapter.js";
import type { Shape } from "../model/shape/shape.js";
import { keysOf } from "../model/value.js";

/** One run of a container. A library tells a child nothing of its key, but it runs the children in a known order. */
export class Children {
  notedKey: Key = "";
  #passed = 0;
  #otherKeys: string[] | undefined;
  #failed = false;

  constructor(
    private readonly place: Place,
    private readonly input: unknown,
  ) {}

  at(key: Key): Place {
    return this.place.child(key, this.input);
  }

  /** In a record or map, the schema of the keys runs just before that of the values. */
  noteKey(key: unknown): Key {
    this.notedKey = typeof key === "number" && this.input instanceof Map ? key : String(key);
    return this.notedKey;
  }

  nextIndex(first: number): number {
    return first + this.#passed++;
  }

  /** The next key that is none of the object's entries. */
  nextKey({ keys, behavior }: Shape): string {
    const isOther = (key: string) => !keys().entries.has(key) && !behavior.drops?.includes(key);
    this.#otherKeys ??= keysOf(this.input).filter(isOther);
    return this.#otherKeys[this.#passed++] ?? "";
  }

  get issueCount(): number {
    return this.place.issues.count;
  }

  /** Counts a child's issues, less those that it recovered from, as a union does when a later branch passes. */
  count(before: number, found: number): void {
    this.#failed ||= found > 0;
    this.place.issues.count = found > 0 ? Math.max(before + found, this.issueCount) : before;
  }

  /** Whether the other children can be passed over: the container has failed anyway, and no more issues are listed. */
  get hasEnough(): boolean {
    return this.#failed && this.issueCount > this.place.issues.most;
  }
}
