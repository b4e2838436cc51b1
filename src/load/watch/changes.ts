import { basename, dirname } from "node:path";
import { MISSING, stampOf } from "../../files/stamp.js";
import type { Finding } from "../../model/issues/finding.js";
import { REDACTED } from "../../model/issues/wording.js";
import { isInside, type Key, type Path, valueAt } from "../../model/path.js";
import { isContainer } from "../../model/value.js";
import { locationToBlame } from "../../resolve/blame.js";
import type { Load } from "../result.js";
import { differences, isSame } from "./differences.js";
import type { Change } from "./options.js";

function keysInAny(...values: unknown[]): Set<Key> {
  const keysIn = (one: unknown): Key[] =>
    Array.isArray(one) ? [...one.keys()] : isContainer(one) ? Object.keys(one) : [];
  return new Set(values.flatMap(keysIn));
}

/** `paths` are those at which the two configs differ. */
export function changesBetween(previous: Load, next: Load, paths: readonly Path[]): Change[] {
  return paths.map((path) => {
    const secret = [previous, next].some((load) => load.report().secrecy.isSecret(load.fields.at(path)));
    const [before, after] = [previous, next].map(({ config, report }) => {
      const value = valueAt(config, path);
      return secret && value !== undefined ? REDACTED : report().redact(value, path);
    });
    const type = before === undefined ? "added" : after === undefined ? "removed" : "changed";
    return { path: (type === "removed" ? previous : next).report().secrecy.path(path), type, before, after };
  });
}

/** A finding for each `restartRequired` value that differs. */
export function refusedChanges(previous: Load, next: Load, paths: readonly Path[]): Finding[] {
  return pinnedChanges(previous, next, paths).map((path) => ({
    code: "restart-required",
    message: "this takes effect only after a restart, so the whole reload was refused; restart, or undo the change",
    path,
    ...locationToBlame(next.fields.at(path)),
  }));
}

/** The paths with a `restartRequired` mark whose values differ. `paths` are those at which the two configs do. */
export function pinnedChanges(previous: Load, next: Load, paths: readonly Path[]): Path[] {
  const pinned = new Map<string, Path>();
  const visit = (path: Path, below: boolean): void => {
    if ([previous, next].some((load) => isPinned(load, path))) pinned.set(JSON.stringify(path), path);
    else if (below)
      for (const key of keysInAny(valueAt(previous.input, path), valueAt(next.input, path)))
        visit([...path, key], true);
  };
  // The inputs are compared too, since a transform may have moved the value in the output.
  for (const path of [...differences(previous.input, next.input), ...paths]) {
    for (let length = 0; length <= path.length; length++) visit(path.slice(0, length), length === path.length);
  }
  return [...pinned.values()].filter((path) => {
    const before = valueAt(previous.config, path);
    const after = valueAt(next.config, path);
    const moved = before === undefined && after === undefined;
    return moved ? !isSame(valueAt(previous.input, path), valueAt(next.input, path)) : !isSame(before, after);
  });
}

/** Whether the key at a path is itself marked `restartRequired`. */
export function isPinned(load: Load, path: Path): boolean {
  const { marked } = load.report().secrecy;
  return marked.readingsOf(load.fields.at(path)).some((shape) => shape.marks.restart);
}

const mainFilesOf = ({ roots }: Load) =>
  roots.filter(({ overlay, optional }) => overlay === undefined && !optional).map(({ file }) => file);

/**
 * A finding for each main config file that has gone, or lost all its bytes, since the last good load. The load itself
 * succeeds then, with the defaults, and those are not what anyone meant. An overlay may come and go.
 */
export function lostMainFiles(good: Load, next: Load): Finding[] {
  const before = good.reader.record.files;
  const after = next.reader.record.files;
  const finding = (file: string, code: "not-found" | "unreadable", what: string): Finding => ({
    code,
    message: `the config file ${what}, so the last good config stays; put it back, or write {} in it to set nothing`,
    path: [],
    origin: { kind: "file", file },
  });
  const hadContent = mainFilesOf(good).filter((file) => before.get(file)?.content.length !== 0);
  const mains = mainFilesOf(next);
  const emptied =
    hadContent.length > 0
      ? mains.filter((file) => after.get(file)?.content.length === 0 && before.get(file)?.content.length !== 0)
      : [];
  // A file may give way to one in another format, but not to one that the search finds further up.
  const homeOf = (file: string) => (basename(dirname(file)) === ".config" ? dirname(dirname(file)) : dirname(file));
  const gone = hadContent.filter(
    (file) => stampOf(file) === MISSING && !mains.some((other) => isInside(homeOf(file), other)),
  );
  return [
    ...gone.map((file) => finding(file, "not-found", "is gone")),
    ...emptied.map((file) => finding(file, "unreadable", "is empty")),
  ];
}
