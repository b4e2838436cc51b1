import type { Disk } from "../../files/disk.js";
import type { DiskRecord } from "../../files/record.js";
import { EMPTY_DISK, withFiles } from "../../files/virtual-disk.js";

/** A disk that has just what a load saw, so that the load can be repeated whatever has become of its files. */
export function snapshotOf({ files, probes }: DiskRecord): Disk {
  const contents = new Map<string, string | Uint8Array>();
  const folders: string[] = [];
  for (const { kind, paths } of probes.values()) {
    if (kind === "directory") folders.push(...paths);
    // The load only asked whether these exist.
    if (kind === "file") for (const path of paths) contents.set(path, "");
  }
  for (const [file, { content }] of files) contents.set(file, content);
  return withFiles(EMPTY_DISK, contents, folders);
}
