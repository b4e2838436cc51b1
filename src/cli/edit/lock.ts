// Edits of one file take turns. The system holds the lock for the process, so one that dies leaves none behind.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, constants, openSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { realPath } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { codeOf } from "../../model/issues/finding.js";

const LONGEST_WAIT = 120_000;
/** macOS' flag for `open`, which Node has no name for. */
const O_EXLOCK = 0x20;

/** Waits until no other `inlay` edits a file. Gives the function that lets go. */
export async function lock(file: string): Promise<() => void> {
  const name = `inlay-${createHash("sha256").update(realPath(file)).digest("hex").slice(0, 32)}`;
  const deadline = performance.now() + LONGEST_WAIT;
  while (performance.now() < deadline) {
    const release = await tryLock(name);
    if (release) return release;
    await delay(10 + Math.random() * 40);
  }
  throw new Refusal(
    `another inlay has been editing this file for ${LONGEST_WAIT / 1000} s; end it, and run this again`,
  );
}

/** Linux and Windows have names that one process at a time can listen on, and that are no files. Nothing connects to it. */
async function tryLock(name: string): Promise<(() => void) | undefined> {
  if (process.platform !== "linux" && process.platform !== "win32") return tryFileLock(name);
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(process.platform === "linux" ? `\0${name}` : `\\\\.\\pipe\\${name}`), "listening");
    return () => void server.close();
  } catch (error) {
    // Where a sandbox allows no such name, the look for a change just before the rename is the only guard.
    return codeOf(error) === "EADDRINUSE" ? undefined : () => {};
  }
}

function tryFileLock(name: string): (() => void) | undefined {
  try {
    const descriptor = openSync(
      join(tmpdir(), name),
      constants.O_CREAT | constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK,
    );
    return () => closeSync(descriptor);
  } catch (error) {
    if (codeOf(error) === "EAGAIN") return undefined;
    throw error;
  }
}
