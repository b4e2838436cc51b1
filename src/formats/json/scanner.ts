import type { Span } from "../../model/issues/file-text.js";
import type { Problem } from "../../model/issues/finding.js";
import type { Limits } from "../../model/issues/issue.js";
import { DEFAULT_LIMITS, forbiddenKey, pastLimit } from "../../model/issues/limits.js";
import { exactInteger, type Table, unicodePattern } from "../../model/value.js";
import { DUPLICATE_KEY, syntaxProblem } from "../format.js";
import { spanAfter } from "./spans.js";

/** The tokens in which JSON with comments and JSON5 differ. Each pattern is sticky. */
interface Dialect {
  readonly quotes: string;
  readonly bareKey: string | undefined;
  readonly number: RegExp;
  readonly escape: RegExp;
}

const JSONC: Dialect = {
  quotes: '"',
  bareKey: undefined,
  number: /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y,
  escape: /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/y,
};

const JSON5: Dialect = {
  quotes: "\"'",
  bareKey: String.raw`(?:[\p{ID_Start}$_]|\\u[\da-fA-F]{4})(?:[\p{ID_Continue}$\u200c\u200d]|\\u[\da-fA-F]{4})*`,
  number: /[+-]?(?:0[xX][\da-fA-F]+|Infinity|NaN|(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)(?![\w.])/y,
  escape: /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|0(?!\d)|[^\dux])/y,
};

const DIALECTS = { jsonc: JSONC, json5: JSON5 };

export function scanValue(text: string, dialect: keyof typeof DIALECTS, limits: Limits): unknown {
  return new JsonScanner(text, DIALECTS[dialect], limits).document();
}

export function scanSpans(text: string, start: number): Span | undefined {
  return spanAfter(text, start, (written) => new JsonScanner(written, JSON5, DEFAULT_LIMITS).key());
}

const BLANK = /\s+|\/\/.*|\/\*[\s\S]*?\*\//y;
const WORD = /(?:true|false|null)\b/y;
const ESCAPES: Table = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0", "\n": "" };

function unescaped(sequence: string): string {
  if (sequence.length > 2) return String.fromCharCode(Number.parseInt(sequence.slice(2), 16));
  return String(ESCAPES[sequence.charAt(1)] ?? sequence.charAt(1)).replace(/[\u2028\u2029]/, "");
}

/**
 * Reads what `JSON.parse` cannot: comments, JSON5, exact integers and duplicate keys. The libraries each
 * lack one of these, and their messages quote the text.
 */
class JsonScanner {
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly dialect: Dialect,
    private readonly limits: Limits,
  ) {}

  /** The one value of the text, or `undefined` if there is none. */
  document(): unknown {
    if (this.#peek() === "") return undefined;
    const value = this.#value(0);
    if (this.#peek() !== "") throw this.#expected("the end, after the value");
    return value;
  }

  #value(depth: number): unknown {
    const char = this.#peek();
    if (char !== "{" && char !== "[")
      return char !== "" && this.dialect.quotes.includes(char) ? this.#string() : this.#scalar();
    if (depth >= this.limits.nesting) throw pastLimit(this.limits, "nesting", { offset: this.#at });
    this.#at++;
    return char === "{" ? this.#object(depth + 1) : this.#list(depth + 1);
  }

  #object(depth: number): Table {
    const table: Table = {};
    while (!this.#takes("}")) {
      const offset = this.#at;
      const key = this.key();
      if (key === "__proto__") throw forbiddenKey({ offset });
      // A repeated "//" is how people write comments in package.json.
      if (Object.hasOwn(table, key) && key !== "//") {
        throw syntaxProblem(DUPLICATE_KEY, offset);
      }
      if (!this.#takes(":")) throw this.#expected('":" after the key');
      table[key] = this.#value(depth);
      if (!this.#takes(",") && this.#peek() !== "}") throw this.#expected('"," or "}"');
    }
    return table;
  }

  #list(depth: number): unknown[] {
    const list: unknown[] = [];
    while (!this.#takes("]")) {
      list.push(this.#value(depth));
      if (!this.#takes(",") && this.#peek() !== "]") throw this.#expected('"," or "]"');
    }
    return list;
  }

  key(): string {
    const char = this.#peek();
    if (char !== "" && this.dialect.quotes.includes(char)) return this.#string();
    const bare = this.dialect.bareKey && this.#match(unicodePattern(this.dialect.bareKey, "y"));
    if (bare) return bare.replace(/\\u.{4}/g, unescaped);
    throw this.#expected(this.dialect.bareKey ? 'a key or "}"' : 'a key in double quotes or "}"');
  }

  #string(): string {
    const { text } = this;
    const start = this.#at;
    const quote = text.charCodeAt(start);
    let value = "";
    let from = start + 1;
    for (let at = from; ; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        this.#at = at + 1;
        return value + text.slice(from, at);
      }
      if (code === 0x0a || at >= text.length) throw syntaxProblem("this string is not closed on its line", start);
      if (code < 0x20 && this.dialect === JSONC) throw syntaxProblem("a control character must be escaped", at);
      if (code !== 0x5c) continue;
      this.#at = at;
      const sequence = this.#match(this.dialect.escape);
      if (!sequence) throw syntaxProblem('unknown escape; write a backslash as "\\\\"', at);
      value += text.slice(from, at) + unescaped(sequence);
      from = this.#at;
      at = from - 1;
    }
  }

  #scalar(): unknown {
    const number = this.#match(this.dialect.number);

    if (number) return /^[+-]?(?:\d+|0x.+)$/i.test(number) ? exactInteger(number) : Number(number);
    const word = this.#match(WORD);
    if (word) return word === "null" ? null : word === "true";
    throw this.#expected("a value (text needs double quotes)");
  }

  /** The next character that is no space or comment, or "" at the end. */
  #peek(): string {
    for (;;) {
      const code = this.text.charCodeAt(this.#at);
      if (code === 0x20 || code === 0x0a) this.#at++;
      else if ((code > 0x20 && code < 0x7f && code !== 0x2f) || !this.#match(BLANK)) return this.text.charAt(this.#at);
    }
  }

  #takes(char: string): boolean {
    if (this.#peek() !== char) return false;
    this.#at++;
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text)?.[0];
    this.#at += match?.length ?? 0;
    return match;
  }

  #expected(what: string): Problem {
    if (this.text.startsWith("/*", this.#at)) return syntaxProblem("this comment is not closed", this.#at);
    if (this.#at < this.text.length) return syntaxProblem(`expected ${what}`, this.#at);
    return syntaxProblem(`the text is cut off: expected ${what}`, this.text.trimEnd().length);
  }
}
