import { isDenial } from "../../files/stamp.js";
import { codeOf } from "../../model/issues/finding.js";

export interface SearchFolder {
  readonly path: string;
  readonly isGlobalConfig: boolean;
}

/** An internal of cosmiconfig, which ships no types for it. The version is pinned for that reason. */
const { ExplorerSync }: { ExplorerSync: new (options: object) => { search(from: string): unknown } } =
  require("cosmiconfig/dist/ExplorerSync.js");

/**
 * The folders that cosmiconfig would search, in order. Its explorer class is used directly, because creating one the
 * public way runs any `.config/config.js`. It is given no places to read: it would hide unreadable files, block on
 * pipes and follow `$import` unseen, so the reader looks instead.
 */
export function searchFolders(name: string, cwd: string, strategy: string, stopDir?: string): SearchFolder[] {
  const folders: SearchFolder[] = [];
  class Walker extends ExplorerSync {
    getSearchPlacesForDir(folder: SearchFolder): string[] {
      folders.push(folder);
      return [];
    }
  }
  try {
    const options = { moduleName: name, searchStrategy: strategy, stopDir, searchPlaces: [], transform: () => null };
    new Walker(options).search(cwd);
  } catch (error) {
    // A folder that this user may not enter, such as another user's home, ends the search.
    if (!isDenial(codeOf(error)) && codeOf(error) !== "ENOTDIR") throw error;
  }
  return folders;
}
