import type { Key } from "../base/path.js";
import { once } from "../base/value.js";
import type { Finding } from "../report/finding.js";
import type { RunConfig } from "../shape/valibot.js";
import type { Cursor } from "./cursor.js";
import type { Slot } from "./slot.js";

export const failure = once((): typeof import("./failure.js") => require("./failure.js"));

export type UnknownKeys = "warn" | "error" | "ignore";

/** Whether a finding says that a value does not fit. An unknown key does not, even where it is an error. */
export const isMisfit = (finding: Finding) => !finding.warning && finding.code !== "unknown-key";

/** One walk over the slots, and what it finds. Each branch of a union is tried in a pass of its own. */
export class Pass {
  readonly findings: Finding[] = [];
  /** How many values are missing or of the wrong type. */
  misfits = 0;
  /** Whether a number or boolean was turned into text. */
  stringified = false;
  readonly #columns = new Set<string>();

  constructor(
    readonly unknownKeys: UnknownKeys,
    readonly cursor: Cursor,
    /** For running a schema on trial. */
    readonly config: () => RunConfig,
  ) {}

  /** Whether an unknown key is a table's column that has been met in another row. One report is enough. */
  repeatsColumn({ top }: Slot, key: Key): boolean {
    const document = top?.mount.document;
    if (!document?.traits.data || !document.traits.looseKeys) return false;
    const column = `${document.origin.file}:${top?.parent?.parent ? top.key : ""}:${key}`;
    return this.#columns.size === this.#columns.add(column).size;
  }

  fork(): Pass {
    return new Pass(this.unknownKeys, this.cursor, this.config);
  }

  add(findings: readonly Finding[] | undefined): void {
    for (const finding of findings ?? []) {
      this.findings.push(finding);
      if (isMisfit(finding)) this.misfits++;
    }
  }

  adopt(other: Pass): void {
    for (const finding of other.findings) this.findings.push(finding);
    this.misfits += other.misfits;
    this.stringified ||= other.stringified;
  }
}
