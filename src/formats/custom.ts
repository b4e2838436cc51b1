import { messageOf, Problem } from "../model/issues/finding.js";
import { SecretTexts } from "../model/secrets/texts.js";
import { andThen, outcomeOf, USE_LOAD_CONFIG } from "../model/waiting.js";
import type { Format } from "./format.js";

/** A format of your own, for the `formats` option. */
export interface CustomFormat {
  /** Turns a file's text into a value or a promise of one. What it throws becomes a `syntax` issue. */
  parse(text: string, file: string): unknown;
}

export function adapt(custom: CustomFormat): Format {
  return {
    traits: {},
    parse: (content, { file, canWait }) =>
      andThen(
        outcomeOf(() => custom.parse(content, file), canWait),
        (outcome) => {
          if (outcome.state === "done") return outcome.value;
          if (outcome.state === "refused")
            throw new Problem("unreadable", `this file's format gives a promise, ${USE_LOAD_CONFIG}`);
          const line: unknown = Object(outcome.error).line;
          const where = { thrown: true, line: typeof line === "number" ? line : undefined };
          throw new Problem("syntax", SecretTexts.quotedFrom(messageOf(outcome.error), content), where);
        },
      ),
  };
}
