import { mkdirSync, realpathSync } from "node:fs";
import { Checkout } from "../../git/checkout.js";
import { repositoryRoot } from "../../git/git.js";
import type { Inspection, Setup, Unknown } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import { messageOf } from "../../model/issues/finding.js";
import { inline, REDACTED, shortPath } from "../../model/issues/wording.js";
import { isInside } from "../../model/path.js";
import { cached } from "../../model/value.js";

/** What `--from` or `--to` names: a profile, in the working tree or in a revision. */
export interface Side {
  readonly text: string;
  readonly profile: string;
  readonly checkout: Checkout | undefined;
}

/** The sides of one diff. Two that name the same revision share its checkout. */
export class Sides implements Disposable {
  readonly #checkouts = new Map<string, Checkout>();

  constructor(private readonly cwd: string) {}

  read(text: string): Side {
    const [, profile = "", revision] = /^([^@]*)@?(.*)$/s.exec(text) ?? [];
    if (!revision) return { text, profile, checkout: undefined };
    const root = repositoryRoot(this.cwd);
    if (!root) throw new UsageError(`"${inline(text)}" names a revision, but this folder is in no git repository`);
    return { text, profile, checkout: cached(this.#checkouts, revision, () => new Checkout(root, revision)) };
  }

  [Symbol.dispose](): void {
    for (const checkout of this.#checkouts.values()) checkout[Symbol.dispose]();
  }
}

/** One side's load, with the code that made its options, and what stood in for that revision's own. */
export interface Loaded {
  readonly inspection: Inspection;
  readonly code: string;
  readonly unknowns: readonly Unknown[];
}

export async function loadSide(today: Setup, { text, profile, checkout }: Side): Promise<Loaded> {
  const load = async (setup: Setup, unknowns: Unknown[] = []) => {
    const inspection = await setup.inspectIn(profile, { local: false });
    return { inspection, code: setup.code, unknowns };
  };
  if (!checkout) return load(today);
  const { copy } = checkout;
  // A service that is new has no folder there, and then no values.
  mkdirSync(copy.inside(realpathSync(today.recipe.cwd)), { recursive: true });
  try {
    return await load(await today.inCopy(copy, "its own"));
  } catch (error) {
    if (today.recipe.module === undefined) throw error;
    const reason = `today's was used, since ${copy.outside(messageOf(error))}`;
    const unknown: Unknown = {
      kind: "code",
      subject: `the options module of ${inline(text)}`,
      reason: inline(reason),
      isDoubtful: true,
    };
    return load(await today.inCopy(copy, "today's"), [unknown]);
  }
}

/** The files of a side that are not its revision's: those that git does not keep, and those of a missing submodule. */
export function filesNotOf(
  { text, checkout }: Side,
  own: Inspection,
  other: Inspection,
  normalize: (text: string) => string,
): Unknown[] {
  if (!checkout) return [];
  const cwd = normalize(own.cwd);
  const shown = new Set(own.shownFiles);
  const whyTodays = (file: string) => {
    if (checkout.copy.isOutside(file)) return "it is outside the repository";
    // An ignored `.env` is a part of this machine's variables, which no side has of its own.
    return checkout.copy.isBorrowed(file) && own.formatOf(file) !== "variables" ? "git does not keep it" : undefined;
  };
  const todays = own.files.flatMap((file): Unknown[] => {
    const why = whyTodays(file);
    if (why === undefined) return [];
    const subject = shown.has(file) ? shortPath(normalize(file), cwd) : REDACTED;
    return [{ kind: "file", subject, reason: `${why}, so both sides have today's`, isDoubtful: false }];
  });
  const mayBeNeeded = (folder: string) =>
    own.error !== undefined || other.files.some((file) => isInside(folder, normalize(file)));
  const submodules = [...checkout.lacking]
    .filter(([folder]) => mayBeNeeded(folder))
    .map(
      ([folder, reason]): Unknown => ({
        kind: "file",
        subject: `the submodule ${shortPath(folder, checkout.copy.root)} in ${inline(text)}`,
        reason,
        isDoubtful: true,
      }),
    );
  return [...todays, ...submodules];
}
