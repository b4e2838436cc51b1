// The processes that a program has started. They stay in this process' group, since that is what gives them the
// terminal, Ctrl+C and Ctrl+Z. So they are found by their parents and, once those are gone, by a variable that they inherit.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

export interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly session: string;
  /** Whether its variables have this text. */
  has(mark: string): boolean;
}

/** The processes that are running. One that has ended and only waits for its parent to notice is not. */
export function listProcesses(): Process[] {
  return process.platform === "linux" ? fromProc() : fromPs();
}

/** The fields of `/proc/<pid>/stat` that follow the program's name. The first is its state. */
export function statOf(pid: number | string): string[] {
  const text = readOrEmpty(`/proc/${pid}/stat`);
  return text === ""
    ? []
    : text
        .slice(text.lastIndexOf(")") + 2)
        .trim()
        .split(" ");
}

function fromProc(): Process[] {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      const [state, parent, , session = ""] = statOf(pid);
      if (state === undefined || state === "Z" || state === "X") return [];
      return {
        pid: Number(pid),
        parent: Number(parent),
        session,
        has: (mark: string) => readOrEmpty(`/proc/${pid}/environ`).includes(mark),
      };
    });
}

/** A process may end at any time, and another user's variables cannot be read. */
function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, "latin1");
  } catch {
    return "";
  }
}

function fromPs(): Process[] {
  const withVariables = process.platform === "darwin" ? "-E" : "-e";
  const options = { encoding: "latin1", maxBuffer: Number.POSITIVE_INFINITY } as const;
  const { stdout } = spawnSync("/bin/ps", ["-axww", withVariables, "-o", "pid=,ppid=,stat=,tty=,command="], options);
  return (stdout ?? "").split("\n").flatMap((line) => {
    // A daemon has no terminal, which has to stand for its session here.
    const [, pid, parent, state = "Z", session = ""] = /^\s*(\d+)\s+(\d+)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
    return state.startsWith("Z")
      ? []
      : { pid: Number(pid), parent: Number(parent), session, has: (mark: string) => line.includes(mark) };
  });
}
