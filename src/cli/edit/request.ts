import type { Setup } from "../../inspection/index.js";
import type { Invocation } from "../command.js";

/** What `inlay set` or `inlay unset` was asked to do. */
export interface EditRequest {
  readonly setup: Setup;
  readonly flags: Invocation["flags"];
  /** The path as it was typed. */
  readonly written: string;
  /** `undefined` for `unset`. */
  readonly text: string | undefined;
  /** The file that `--in` names. */
  readonly file: string | undefined;
}
