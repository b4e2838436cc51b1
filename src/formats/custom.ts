import { cannotWait, messageOf, Problem } from "../model/issues/finding.js";
import { propertyOf } from "../model/value.js";

import { andThen, outcomeOf } from "../model/waiting.js";
import type { CustomFormat, Format } from "./format.js";

const secrets = (): typeof import("../model/secrets/texts.js") => require("../model/secrets/texts.js");

export function adapt(custom: CustomFormat): Format {
  return {
    traits: {},
    parse: (content, { file, canWait }) =>
      andThen(
        outcomeOf(() => custom.parse(content, file), canWait),
        (outcome) => {
          if (outcome.state === "done") return outcome.value;
          if (outcome.state === "refused") throw cannotWait("unreadable", "this file's format gives a promise");
          const line = propertyOf(outcome.error, "line");
          const where = { thrown: true, line: typeof line === "number" ? line : undefined };
          throw new Problem("syntax", secrets().SecretTexts.quotedFrom(messageOf(outcome.error), content), where);
        },
      ),
  };
}
