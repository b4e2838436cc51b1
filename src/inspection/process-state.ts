// An options module is the user's code, and it sees the process: its folder and its variables. So a tool sets both to
// what the real program would have, and afterwards puts them back.

import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import type { Env } from "../layers/variables/environment.js";

export interface ProcessState {
  readonly cwd: string;
  readonly env: Env;
}

/** Runs some work as if the process had been started so. Two such calls must not overlap. */
export async function asProcess<T>(state: ProcessState, work: () => Promise<T>): Promise<T> {
  const before = { cwd: process.cwd(), env: { ...process.env } };
  become(state);
  try {
    return await work();
  } finally {
    become(before);
  }
}

function become({ cwd, env }: ProcessState): void {
  if (cwd !== process.cwd()) process.chdir(cwd);
  setVariables(env);
}

/** In place, since code may hold on to `process.env`. */
export function setVariables(env: Env): void {
  for (const name of Object.keys(process.env)) if (env[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(env))
    if (value !== undefined && process.env[name] !== value) process.env[name] = value;
}

/** The variables for a process in another folder. sops must still find the key that the user has named from here. */
export function variablesToTake(): Env {
  const { SOPS_AGE_KEY_FILE: keyFile } = process.env;
  const isRelative = keyFile && existsSync(keyFile) && !isAbsolute(keyFile);
  return { ...process.env, ...(isRelative && { SOPS_AGE_KEY_FILE: resolve(keyFile) }) };
}
