import type { Env } from "../../layers/variables/environment.js";
import type { Issue } from "../../model/issues/issue.js";
import { SecretTexts } from "../../model/secrets/texts.js";
import type { Spot } from "../documents.js";

/** Where a program will run: the variables and the files that it gets there, as far as they can be known. */
export interface Destination {
  /** As in "Deployment shop, container api". */
  readonly label: string;
  readonly spot: () => Spot;
  readonly variables: ReadonlyMap<string, SuppliedVariable>;
  /** Sets of variables whose names are not known, such as a whole Secret that is not at hand. */
  readonly openSets: readonly OpenSet[];
  /** By their absolute paths at that destination. */
  readonly files: ReadonlyMap<string, MountedFile>;
  /** The mounted folders. Where the files in one are not known, this says what is mounted there. */
  readonly folders: ReadonlyMap<string, string | undefined>;
  /** The mounted folders that are folders of the repository, each with its path here. */
  readonly binds: ReadonlyMap<string, string>;
  /** The folder that the program starts in there, if it is known. */
  readonly workingDir: string | undefined;
  /** What is wrong with the destination itself. */
  readonly faults: readonly { readonly issue: Issue; readonly isWarning: boolean }[];
  /** The image is taken to hold the repository's files, less the `.env` files that git ignores. */
  readonly repository: Repository;
}

interface Repository {
  readonly root: string;
  /** Throws if git cannot say. */
  ignores(path: string): boolean;
  /** Those of some paths that git ignores. It gives none where there is no git to ask, as in some CI images. */
  knownToBeIgnored(paths: readonly string[]): string[];
}

interface Supplied {
  readonly isSecret: boolean;
  /** Where it comes from, as in "the Secret db". */
  readonly source: string;
}

export interface SuppliedVariable extends Supplied {
  /** `undefined` if it is supplied but unknown. */
  readonly value: string | undefined;
  spot(): Spot;
}

export interface OpenSet {
  readonly prefix: string;
  readonly source: string;
}

export interface MountedFile extends Supplied {
  /** `undefined` if it is supplied but unknown. */
  readonly content: string | Uint8Array | undefined;
  /** Where a position in it is written. */
  spot(line: number, column: number): Spot;
}

export function knownVariables({ variables }: Destination): Env {
  return Object.fromEntries(
    [...variables].flatMap(([name, { value }]) => (value === undefined ? [] : [[name, value]])),
  );
}

/** Each secret that the destination holds, also in base64. `spared` are texts that everybody knows anyway. */
export function secretsOf({ variables, files }: Destination, spared: readonly string[] = []): SecretTexts {
  const texts = new SecretTexts();
  const values = [
    ...[...variables.values()].map(({ isSecret, value }) => isSecret && value),
    ...[...files.values()].map(({ isSecret, content }) => isSecret && content && Buffer.from(content).toString()),
  ];
  // A shorter one would blot out ordinary words. The load itself hides it where it is a value.
  for (const value of values) {
    if (!value || value.trim().length < 6 || spared.includes(value)) continue;
    texts.add(value.trim());
    texts.add(Buffer.from(value).toString("base64"));
  }
  return texts;
}
