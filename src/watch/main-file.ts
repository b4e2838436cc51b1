import { basename, dirname } from "node:path";
import { isInside } from "../base/inside.js";
import type { Load } from "../load/load.js";
import { MISSING, stampOf } from "../read/stamp.js";
import type { Finding } from "../report/finding.js";

const mainFilesOf = ({ parts }: Load) =>
  parts.roots.filter(({ overlay }) => overlay === undefined).map(({ file }) => file);

/**
 * A finding for each main config file that has gone, or lost all its bytes, since the last good load. The load itself
 * succeeds then, with the defaults, and those are not what anyone meant. An overlay may come and go.
 */
export function lostMainFiles(good: Load, next: Load): Finding[] {
  const [before, after] = [good.parts.reader.record.files, next.parts.reader.record.files];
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
