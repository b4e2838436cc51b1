import type { Disk } from "../files/disk.js";
import type { Reader } from "../files/reader.js";
import type { Parsed } from "../formats/parse.js";
import type { Formats } from "../formats/registry.js";
import type { AnySchema } from "../libraries/index.js";
import type { Finding } from "../model/issues/finding.js";
import type { Issue, Limits } from "../model/issues/issue.js";
import { UNCHECKED } from "../model/merge/edits.js";
import type { Path } from "../model/path.js";
import type { Move } from "../model/shape/moves.js";
import type { Shape } from "../model/shape/shape.js";
import type { SchemaView } from "../model/shape/view.js";
import type { Eventually } from "../model/waiting.js";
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
  /** The profiles that must have an overlay. */
  readonly requireOverlay: readonly string[];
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
  readonly disk: Disk;
  /** Set by a tool that knows where the program will run. */
  readonly surroundings?: Surroundings | undefined;
  readonly onWarning: (warning: Issue) => void;
  /** Warnings about the options themselves. */
  readonly remarks: readonly Finding[];
}

/**
 * What is known of the place where the program will run. Without it, an offline load takes any unset variable, and
 * any missing secret, to be given there.
 */
export interface Surroundings {
  /** Whether a variable that is not in `env` could be set there all the same. */
  maySet?(variable: string): boolean;
  /** Whether a key that is missing could be given there. */
  mayGive?(field: { readonly path: Path; readonly shape: Shape }): boolean;
  /** Opens a file whose content may be secret or unknown. `open` is the usual way. */
  open(file: string, format: string, open: () => Eventually<Parsed>): Eventually<Parsed>;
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
export function isPassedOver(caught: unknown, { offline, surroundings }: Settings): boolean {
  if (caught instanceof UnsetVariable) return offline && (surroundings?.maySet?.(caught.variable) ?? true);
  return offline && caught === UNCHECKED;
}
