import {
  accessSync,
  chmodSync,
  chownSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { realPath } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { isInstalled } from "../../model/path.js";

/** Throws a `Refusal` for a file that is not ours to change. */
export function refuseForeign(file: string): void {
  const real = realPath(file);
  if (isInstalled(real))
    throw new Refusal("it belongs to an installed package; override the value in a file of your own, with --in <file>");
  if (!existsSync(real)) {
    if (lstatSync(file, { throwIfNoEntry: false }))
      throw new Refusal("it is a symbolic link to a file that does not exist; make that file, or remove the link");
    return;
  }
  // The mode counts for root too, whom the system would let write.
  if ((statSync(real).mode & 0o222) === 0 || !mayWrite(real))
    throw new Refusal("it is read-only; make it writable first");
}

function mayWrite(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * Replaces a file in one step, by a rename. A symbolic link stays one, and the mode, owner and group stay. `make` fills
 * the temporary file. `before` are the bytes that were edited, or `undefined` for a new file. The caller holds the lock.
 */
export async function replaceFile(
  file: string,
  before: Buffer | undefined,
  isSecret: boolean,
  make: (temporary: string) => unknown,
): Promise<void> {
  const real = before ? realPath(file) : file;
  // The folder has git ignore it, and the next edit clears it away, in case this process is killed outright.
  const folder = join(dirname(real), `.inlay-${basename(real)}.tmp`);
  // It keeps the name, by which sops tells the format.
  const temporary = join(folder, basename(real));
  await withSignalsHeld(async () => {
    try {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { mode: 0o700 });
      writeFileSync(join(folder, ".gitignore"), "*\n");
      writeFileSync(temporary, before ?? "", { flag: "wx", mode: before || isSecret ? 0o600 : 0o666 });
      await make(temporary);
      flush(temporary);
      if (before) keepAttributes(real, temporary);
      const now = existsSync(real) ? readFileSync(real) : undefined;
      if (now && before ? !now.equals(before) : now !== before)
        throw new Refusal("it has changed meanwhile; run this again");
      renameSync(temporary, real);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

/** Without this, a loss of power could leave the new name on an empty file. */
function flush(file: string): void {
  const descriptor = openSync(file, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function keepAttributes(original: string, temporary: string): void {
  const { mode, uid, gid } = statSync(original);
  const made = statSync(temporary);
  try {
    if (made.uid !== uid || made.gid !== gid) chownSync(temporary, uid, gid);
  } catch {
    throw new Refusal("its owner or group could not be kept; run this as its owner");
  }
  chmodSync(temporary, mode);
}

/** A signal that would end the process waits until the work is done and cleared away. */
async function withSignalsHeld(work: () => Promise<void>): Promise<void> {
  const signals = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
  let held: NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals) => {
    held = signal;
  };
  for (const signal of signals) process.on(signal, hold);
  try {
    await work();
  } finally {
    // Node hands over a signal between two turns of its loop.
    await nextTurn();
    await nextTurn();
    for (const signal of signals) process.off(signal, hold);
    if (held) process.kill(process.pid, held);
  }
}
