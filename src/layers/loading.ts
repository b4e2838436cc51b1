import type { Reader } from "../files/reader.js";
import type { Formats } from "../formats/registry.js";
import type { AnySchema } from "../libraries/index.js";
import type { Finding } from "../model/issues/finding.js";
import type { Issue, Limits } from "../model/issues/issue.js";
import { UNCHECKED } from "../model/merge/edits.js";
import type { Path } from "../model/path.js";
import type { Move } from "../model/shape/moves.js";
import type { Shape } from "../model/shape/shape.js";
import type { SchemaView } from "../model/shape/view.js";
import type { Calls } from "./calls.js";
import type { DotenvOptions, FileOptions, Resolver, ResolverObject, SearchOptions, Source } from "./options.js";
import { UnsetVariable } from "./placeholders/fill.js";
import type { Env } from "./variables/environment.js";

/** The options, checked, with their defaults filled in and their paths made absolute. */
export interface Settings {
  readonly name: string | undefined;
  readonly cwd: string;
  readonly files: readonly FileOptions[] | undefined;
  readonly search: SearchOptions;
  readonly profiles: readonly string[];
  /** Whether the program named the profile or said that there is none, as opposed to leaving it to `NODE_ENV`. */
  readonly profileOption: "named" | "none" | undefined;
  readonly schema: AnySchema | undefined;
  readonly shape: Shape;
  readonly defaults: unknown;
  readonly overrides: unknown;
  readonly env: Env;
  readonly prefix: string | undefined;
  readonly dotenv: DotenvOptions | undefined;
  readonly secretsDirs: readonly string[];
  readonly argv: readonly string[];
  readonly sources: readonly Source[];
  readonly resolvers: Readonly<Record<string, Resolver | ResolverObject>>;
  readonly resolverTimeout: number | undefined;
  readonly sops: boolean;
  readonly local: boolean;
  /** An exposed value may be missing, since a deployment gives it. */
  readonly exposedLater: boolean;
  readonly formats: Formats;
  readonly encoding: string | undefined;
  readonly interpolate: boolean;
  readonly unknownKeys: "warn" | "error" | "ignore";
  readonly context: unknown;
  readonly strictTypes: boolean;
  /** Nothing outside is called, and variables that are not set are passed over. */
  readonly offline: boolean;
  readonly freeze: boolean;
  readonly allowCode: boolean;
  readonly confineTo: readonly string[] | undefined;
  readonly limits: Limits;
  /** Texts that are read in the place of files: an editor's unsaved ones, or those that `inlay run` has validated. */
  readonly drafts?: ReadonlyMap<string, string> | undefined;
  readonly onWarning: (warning: Issue) => void;
  /** Warnings about the options themselves. */
  readonly remarks: readonly Finding[];
}

/** One load that is under way: its settings, and the few things that all its steps share. */
export interface Loading extends Settings {
  readonly canWait: boolean;
  readonly signal: AbortSignal | undefined;

  /** Aborted when the process has nothing left to run, so that whatever the load still waits for can never come. */
  readonly stalled: AbortSignal | undefined;
  readonly reader: Reader;
  readonly view: SchemaView;
  readonly calls: Calls;
  /** What is wrong so far. Steps only add to it. */
  readonly findings: Finding[];
  /** The keys that the schema has moved. The first step finds them. */
  readonly moves: Move[];
  /** The paths that an offline load has passed over. */
  readonly unchecked: Path[];
}

/** Whether what filling in a `${…}` threw is no fault, because the load is offline. */
export function isPassedOver(caught: unknown, { offline }: Settings): boolean {
  return offline && (caught === UNCHECKED || caught instanceof UnsetVariable);
}
