import type { Key, Path } from "../base/path.js";
import type { Eventually } from "../base/waiting.js";
import type { Kind } from "../read/stamp.js";
import type { Finding } from "../report/finding.js";
import type { Origin } from "../report/issue.js";
import { type Dataset, INLAY, type Node, type RunConfig, type SchemaIssue } from "../shape/valibot.js";

/** What a validator is told about its value. Under plain `v.parse`, `path` is empty and the rest is `undefined`. */
export interface ValidatorInfo {
  /** The keys that lead to the value. */
  readonly path: Path;
  /** The last of those. */
  readonly key: Key | undefined;
  /** Where the value came from. */
  readonly origin: Origin | undefined;
  /** The `context` option. */
  readonly context: unknown;
  /** The input of the enclosing object or list. */
  readonly data: unknown;
}

/** What a load offers to a helper that is validating one value. */
export interface Site {
  readonly info: ValidatorInfo;
  /** Where a relative path in the value starts. */
  readonly folder: string;
  /** Whether a path here has already been replaced by its file's content. */
  readonly included: boolean;
  kindOf(path: string): Kind | "forbidden";
  /** Runs a schema on a value that user code has seen first, coercing it as a load does. */
  validate(schema: Node, value: unknown, config: RunConfig): Eventually<Dataset>;
}

export interface Sites {
  siteOf(value: unknown): Site | undefined;
}

/** `undefined` under plain `v.parse`. */
export function siteIn(config: RunConfig, value: unknown): Site | undefined {
  // Only a load puts anything under this key.
  return (config[INLAY] as Sites | undefined)?.siteOf(value);
}

/** What a helper's issue tells the load, beyond its message. */
export type Remark = Partial<Pick<Finding, "code" | "foreign">> & {
  /** The message is an expectation, to which the load may add the value. */
  readonly expectation?: boolean;
  /** The issue only carries a finding through valibot. */
  readonly finding?: Finding;
};

export function issueWith(type: string, input: unknown, message: string, remark: Remark): SchemaIssue {
  return { kind: "schema", type, input, expected: null, received: typeof input, message, [INLAY]: remark };
}

export function remarkOn(issue: SchemaIssue): Remark | undefined {
  // Only `issueWith` puts anything under this key.
  return issue[INLAY] as Remark | undefined;
}
