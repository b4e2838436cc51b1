import type { Opener } from "../include/open.js";
import { type Discovery, rootOf, type Wanted } from "./roots.js";

const searching = (): typeof import("./search.js") => require("./search.js");

/** The files that were named, or else those that the search finds. */
export function discover(wanted: Wanted, opener: Opener): Discovery {
  const { name, files, profilePassed } = wanted;
  if (!files) return name === undefined ? { roots: [] } : searching().search(name, wanted, opener);
  const overlays = profilePassed ? files.flatMap((file) => searching().overlaysBeside(file, wanted, opener)) : [];
  return { roots: [...files.map((file) => rootOf(file, name, opener)), ...overlays] };
}
