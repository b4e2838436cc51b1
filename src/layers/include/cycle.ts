import { realPath } from "../../files/paths.js";
import { Problem } from "../../model/issues/finding.js";
import { formatLocation } from "../../model/issues/render.js";
import { shortPath } from "../../model/issues/wording.js";
import { locationAt } from "../../model/merge/locate.js";
import type { Link } from "../../model/merge/piece.js";

/** Finds files among their own ancestors, by real path. One serves one load. */
export class CycleCheck {
  readonly #realPaths = new Map<string, string>();

  constructor(private readonly cwd: string) {}

  /** Throws if including `file` from `from` would close a cycle. */
  check(file: string, from: Link | undefined): void {
    const chain: Link[] = [];
    for (let link = from; link; link = link.mount.from) {
      chain.unshift(link);
      if (this.isSame(file, link.mount.document.origin.file)) throw this.#problem(chain, file);
    }
  }

  isSame(file: string, other: string | undefined): boolean {
    return other !== undefined && this.#real(file) === this.#real(other);
  }

  #real(file: string): string {
    const real = this.#realPaths.get(file) ?? realPath(file);
    this.#realPaths.set(file, real);
    return real;
  }

  #problem(chain: readonly Link[], file: string): Problem {
    const steps = chain.map((link, index) => {
      const target = chain[index + 1]?.mount.document.origin.file ?? file;
      return `${formatLocation(locationAt(link.mount, link.at).origin, this.cwd)} includes ${shortPath(target, this.cwd)}`;
    });
    const headline = `${shortPath(file, this.cwd)} includes itself; break this cycle:`;
    return new Problem("cycle", [headline, ...steps].join("\n  "));
  }
}
