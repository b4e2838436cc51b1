import { readdirSync, readFileSync } from "node:fs";
import { codeOf } from "../model/issues/finding.js";
import { pauseFor } from "../model/waiting.js";
import type { Matches } from "./glob.js";
import { type Stamp, stampOf } from "./stamp.js";

export const globbing = (): typeof import("./glob.js") => require("./glob.js");

/** What the reader looks at. A tool can show it other files than this machine's, such as unsaved ones. */
export interface Disk {
  stamp(path: string): Stamp;
  /** The names in a folder. Throws an error with Node's `code` if it cannot be listed. */
  names(folder: string): readonly string[];
  /** Text if the file is clean UTF-8, and else its bytes. Throws as `names` does. */
  content(file: string): string | Uint8Array;
  /** The files below `base` that match. `enters` is asked before each folder is read. */
  glob(base: string, pattern: string, enters: (folder: string) => boolean): Matches;
}

/** A NUL, or what decoding leaves of bytes that are not UTF-8. */
export const NOT_TEXT = /[\0\ufffd]/;

export const REAL_DISK: Disk = {
  stamp: stampOf,
  names: (folder) => readdirSync(folder),
  content(file) {
    const text = readText(file);
    return NOT_TEXT.test(text) ? readFileSync(file) : text;
  },
  glob: (base, pattern, enters) => globbing().findMatches(base, pattern, enters),
};

/** On Windows, a file that is being saved or scanned gives one of these for a moment. */
export const isBusyCode = (code: string | undefined) => code === "EBUSY" || code === "EPERM";

function readText(path: string): string {
  for (let pause = 5; ; pause *= 2) {
    try {
      return readFileSync(path, "utf8");
    } catch (error) {
      if (pause > 40 || !isBusyCode(codeOf(error))) throw error;
      pauseFor(pause);
    }
  }
}
