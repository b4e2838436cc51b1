import { type Key, type Path, valueAt } from "../base/path.js";
import { isContainer } from "../base/value.js";
import { isSecret } from "../disclose/secrets.js";
import type { Load } from "../load/load.js";
import type { Finding } from "../report/finding.js";
import { REDACTED } from "../report/mask.js";
import { placeToBlame } from "../validate/blame.js";
import { differences, isSame } from "./differences.js";
import type { Change } from "./options.js";

function keysOf(...values: unknown[]): Set<Key> {
  return new Set(
    values.flatMap((value): Key[] =>
      Array.isArray(value) ? [...value.keys()] : isContainer(value) ? Object.keys(value) : [],
    ),
  );
}

export function changesBetween(previous: Load, next: Load): Change[] {
  return differences(previous.config, next.config).map((path) => {
    const secret = [previous, next].some((load) => isSecret(load.session.slots.at(path)));
    const [before, after] = [previous, next].map(({ config, disclosure }) => {
      const value = valueAt(config, path);
      return secret && value !== undefined ? REDACTED : disclosure().redact(value, path);
    });
    return { path, type: before === undefined ? "added" : after === undefined ? "removed" : "changed", before, after };
  });
}

/** A finding for each `restartRequired` value that differs. */
export function refusedChanges(previous: Load, next: Load, changes: readonly Change[]): Finding[] {
  const pinned = new Map<string, Path>();
  const visit = (path: Path, below: boolean): void => {
    if ([previous, next].some((load) => load.session.slots.at(path).shape.restart))
      pinned.set(JSON.stringify(path), path);
    else if (below)
      for (const key of keysOf(valueAt(previous.input, path), valueAt(next.input, path))) visit([...path, key], true);
  };
  // The inputs are compared too, since a transform may have moved the value in the output.
  for (const path of [...differences(previous.input, next.input), ...changes.map((change) => change.path)]) {
    for (let length = 0; length <= path.length; length++) visit(path.slice(0, length), length === path.length);
  }
  return [...pinned.values()]
    .filter((path) => {
      const [before, after] = [valueAt(previous.config, path), valueAt(next.config, path)];
      const moved = before === undefined && after === undefined;
      return moved ? !isSame(valueAt(previous.input, path), valueAt(next.input, path)) : !isSame(before, after);
    })
    .map((path) => ({
      code: "restart-required",
      message: "this takes effect only after a restart, so the whole reload was refused; restart, or undo the change",
      path,
      ...placeToBlame(next.session.slots.at(path)),
    }));
}
