import { createReadStream, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { Inspection, type Unknown } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import { codeOf } from "../../model/issues/finding.js";
import { isNewIn } from "../../model/value.js";
import type { Findings, Leak } from "./findings.js";
import { unknownSecrets } from "./findings.js";
import { sightingsIn } from "./sightings.js";

/** Searches files and folders. The config's own files are left out, since that is where its secrets belong. */
export async function scanPaths(
  paths: readonly string[],
  inspection: Inspection,
  allowed: readonly string[],
  isOwn: (file: string) => boolean,
): Promise<Findings> {
  const search = Inspection.secrets([inspection], allowed);
  for (const path of paths)
    if (!lstatSync(path, { throwIfNoEntry: false })) throw new UsageError(`cannot find ${path}`);
  const leaks: Leak[] = [];
  const files: string[] = [];
  const passedOver: Unknown[] = [];
  const seen = new Set<string>();

  /** Links are followed, as a server or a deployment would follow them. */
  async function visit(path: string): Promise<void> {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats && paths.includes(path)) throw new UsageError(`cannot find ${path}`);
      if (stats?.isDirectory() && isNewIn(seen, realpathSync(path))) {
        for (const name of readdirSync(path).sort()) if (name !== ".git") await visit(join(path, name));
      } else if (stats?.isFile() && isOwn(path)) {
        const reason = "it is one of the config's own files";
        if (paths.includes(path)) passedOver.push({ kind: "file", subject: path, reason, isDoubtful: false });
      } else if (stats?.isFile()) {
        const chunks = createReadStream(path, { encoding: "utf8", highWaterMark: 1 << 20 });
        for await (const { line, key } of sightingsIn(chunks, search)) leaks.push({ file: path, line, key });
        files.push(path);
      }
    } catch (error) {
      const code = codeOf(error);
      if (code === undefined) throw error;
      // Nothing is behind a loop of links. Behind any other failure there may be a secret.
      const reason = code === "ELOOP" ? "its symbolic links form a loop" : `it cannot be read: ${code}`;
      passedOver.push({ kind: "file", subject: path, reason, isDoubtful: code !== "ELOOP" });
    }
  }

  for (const path of paths) await visit(path);
  const skipped = new Map([...search.skipped(), ...unknownSecrets(inspection)]);
  return { leaks, files, passedOver, searchedFor: search.size, skipped };
}
