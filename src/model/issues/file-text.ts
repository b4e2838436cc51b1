import type { Key, Path } from "../path.js";

/** Where a value stands in a text, as offsets. */
export interface Span {
  start: number;
  /** For an object or list, a format may leave this equal to `start`. */
  end: number;
  keyStart?: number;
  children?: Map<Key, Span>;
  /** In XML: an element, as opposed to an attribute. */
  element?: boolean;
  /** In INI: the value goes on in further lines. */
  continued?: boolean;
  /** In a `.env` file: the line before that set the same variable. */
  earlier?: Span | undefined;
  /** In YAML: the children that are aliases, each with where its key and its `*name` stand. */
  aliases?: Map<Key, Span>;
  /** In YAML: the children that `<<` has brought in. */
  merged?: Set<Key>;
}

export function branchAt(start: number): Span & { children: Map<Key, Span> } {
  return { start, end: start, children: new Map() };
}

/** A file's text. Its lines and spans are worked out when first asked for. */
export class FileText {
  #lineStarts: Uint32Array | undefined;
  #root: { span: Span | undefined } | undefined;

  constructor(
    readonly content: string,
    private readonly locate?: (text: string) => Span | undefined,
  ) {}

  /** The span at `path`, or the nearest one above it. */
  nearest(path: Path): { span: Span; exact: boolean } | undefined {
    this.#root ??= { span: this.locate?.(this.content) };
    let span = this.#root.span;
    if (!span) return undefined;
    for (const key of path) {
      const child: Span | undefined = span.children?.get(key);
      if (!child) return { span, exact: false };
      span = child;
    }
    return { span, exact: true };
  }

  spanAt(path: Path): Span | undefined {
    const found = this.nearest(path);
    return found?.exact ? found.span : undefined;
  }

  position(offset: number): { line: number; column: number } {
    const starts = this.#lines();
    const index = countWhile(starts, (start) => start <= offset) - 1;
    return { line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  }

  /** The offsets of a line, less its line end. */
  lineSpan(line: number): { start: number; end: number } {
    const starts = this.#lines();
    return { start: starts[line - 1] ?? this.content.length, end: (starts[line] ?? this.content.length + 1) - 1 };
  }

  /** Counted first, since a list that grows to millions of lines takes several times as long. */
  #lines(): Uint32Array {
    if (this.#lineStarts) return this.#lineStarts;
    const { content } = this;
    let count = 1;
    for (let at = content.indexOf("\n"); at !== -1; at = content.indexOf("\n", at + 1)) count++;
    const starts = new Uint32Array(count);
    for (let line = 1; line < count; line++) starts[line] = content.indexOf("\n", starts[line - 1]) + 1;
    this.#lineStarts = starts;
    return starts;
  }
}

/** How many leading items pass a test that, once failed, stays failed. */
export function countWhile<T>(items: ArrayLike<T>, passes: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
