import { UsageError } from "../model/issues/faults.js";
import { inline } from "../model/issues/wording.js";
import type { Input } from "./input.js";
import { LINE } from "./input.js";
import type { Supply } from "./supply.js";

/** Adds lines of `NAME=value`. The value is all the rest of its line, as `env` prints it and `docker run --env-file` reads it. */
export function addLines({ name: file, text }: Input, supply: Supply): void {
  for (const [index, line] of text.split("\n").entries()) {
    if (/^\s*(?:#|$)/.test(line)) continue;
    const [, name, value] = LINE.exec(line) ?? [];
    if (name === undefined)
      throw new UsageError(`${inline(file)}:${index + 1}: this line is not NAME=value, nor a NAME alone`);
    const spot = { file, line: index + 1, column: line.length - (value ?? line.trimStart()).length + 1 };
    if (/^(["']).*\1$/.test(value ?? ""))
      supply.warn("variable", `the quotes around ${name} are taken as a part of its value`, spot);
    else if (/\s#/.test(value ?? ""))
      supply.warn("variable", `what looks like a comment after ${name} is taken as a part of its value`, spot);
    supply.set(name, { value, isSecret: false, source: "a line with no value", spot: () => spot });
  }
}
