import { realPath } from "../../files/paths.js";
import { Problem } from "../../model/issues/finding.js";
import { formatLocation } from "../../model/issues/render.js";
import { shortPath } from "../../model/issues/wording.js";
import { locationAt } from "../../model/merge/locate.js";
import { type Include, includesOf } from "../../model/merge/piece.js";
import { cached } from "../../model/value.js";

/** Finds files among their own ancestors, by real path. One serves one load. */
export class CycleCheck {
  readonly #realPaths = new Map<string, string>();

  constructor(private readonly cwd: string) {}

  /** Throws if including `file` from `from` would close a cycle. */
  check(file: string, from: Include | undefined): void {
    const chain = includesOf(from);
    const start = chain.findIndex(({ holder }) => this.isSame(file, holder.origin.file));
    if (start === -1) return;
    const steps = chain.slice(0, start + 1).map(({ holder, at }, index) => {
      const target = shortPath(chain[index - 1]?.holder.origin.file ?? file, this.cwd);
      return `${formatLocation(locationAt(holder, at).origin, this.cwd)} includes ${target}`;
    });
    const headline = `${shortPath(file, this.cwd)} includes itself; break this cycle:`;
    throw new Problem("cycle", [headline, ...steps.reverse()].join("\n  "));
  }

  isSame(file: string, other: string | undefined): boolean {
    const real = (path: string) => cached(this.#realPaths, path, () => realPath(path));
    return other !== undefined && real(file) === real(other);
  }
}
