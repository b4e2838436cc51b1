import { isAbsolute, relative, sep } from "node:path";

/** Goes by the names alone: no link is followed. A folder is inside itself. */
export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== ".." && !isAbsolute(steps);
}
