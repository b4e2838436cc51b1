import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { stemsOf } from "../layers/search/roots.js";
import type { Load } from "../load/result.js";

/** The overlays of every profile that stand beside a load's files. */
export function overlaysBeside({ roots, settings }: Load): { profile: string; file: string }[] {
  return stemsOf(roots, settings).flatMap((stem) => overlaysOf(stem, settings.formats.searched));
}

function overlaysOf(stem: string, extensions: readonly string[]): { profile: string; file: string }[] {
  const start = `${basename(stem)}.`;
  try {
    return readdirSync(dirname(stem))
      .filter((name) => name.startsWith(start) && extensions.includes(extname(name).slice(1).toLowerCase()))
      .map((name) => ({
        profile: name.slice(start.length, -extname(name).length).replace(/\.local$/, ""),
        file: join(dirname(stem), name),
      }))
      .filter(({ profile }) => profile !== "");
  } catch {
    return [];
  }
}

/** `shop` for `shop.config.yaml`. */
export const nameOf = (file: string) => basename(file, extname(file)).replace(/\.config$/, "");
