import { closeSync, constants, openSync, readSync } from "node:fs";
import { codeOf, Problem } from "../model/issues/finding.js";
import type { Limits } from "../model/issues/issue.js";
import { pastLimit } from "../model/issues/limits.js";
import { type Eventually, pauseFor } from "../model/waiting.js";

const PATIENCE = 30_000;
const PAUSE = 5;

/** Reads a named pipe to its end. An ordinary read would wait for a writer for ever, and could not be called off. */
export function readPipe(path: string, limits: Limits, canWait: boolean, signal?: AbortSignal): Eventually<Buffer> {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const deadline = performance.now() + PATIENCE;
  const chunks: Buffer[] = [];
  const buffer = Buffer.alloc(65_536);
  let size = 0;
  let hasWriter = false;

  /** Takes what is there. A pipe that has no writer yet reads like one that has ended. */
  function isOver(): boolean {
    signal?.throwIfAborted();
    try {
      for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer)) {
        hasWriter = true;
        size += count;
        if (size > limits.fileBytes) throw pastLimit(limits, "fileBytes");
        chunks.push(Buffer.from(buffer.subarray(0, count)));
      }
      if (hasWriter) return true;
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      hasWriter = true;
    }
    if (performance.now() < deadline) return false;
    const message = `this is a named pipe, and nothing finished writing to it in ${PATIENCE / 1000} s; start or unlock the program that serves it`;
    throw new Problem("unreadable", message);
  }

  async function later(): Promise<Buffer> {
    while (!isOver()) await new Promise((resolve) => setTimeout(resolve, PAUSE));
    return Buffer.concat(chunks);
  }

  if (canWait) return later().finally(() => closeSync(descriptor));
  try {
    while (!isOver()) pauseFor(PAUSE);
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}
