import { join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { realPath } from "../inspection/index.js";
import { isInside } from "../model/path.js";
import { cached } from "../model/value.js";

const pathOf = (uri: string) => (uri.startsWith("file:") ? resolve(fileURLToPath(uri)) : undefined);

/** The server knows a file by its real path, and the editor by whichever links it has opened it through. */
export class Uris {
  /** The real path of each open document, and of each of the editor's folders. */
  readonly #documents = new Map<string, string>();
  readonly #folders = new Map<string, string>();

  fileOf(uri: string): string | undefined {
    const path = pathOf(uri);
    return this.#documents.get(uri) ?? (path && realPath(path));
  }

  open(uri: string, file: string): void {
    this.#documents.set(uri, file);
  }

  close(uri: string): void {
    this.#documents.delete(uri);
  }

  /** Gives the folder's real path. */
  addFolder(uri: string): string | undefined {
    const path = pathOf(uri);
    return path && cached(this.#folders, path, () => realPath(path));
  }

  /** The documents in which a file is open. */
  openAs(file: string): string[] {
    const real = realPath(file);
    return [...this.#documents].flatMap(([uri, other]) => (other === real ? uri : []));
  }

  /** Every URI under which the editor may show a file that a load has named. */
  allOf(file: string): string[] {
    const open = this.openAs(file);
    const path = this.#inFolder(file);
    return open.some((uri) => pathOf(uri) === path) ? open : [...open, pathToFileURL(path).href];
  }

  /** Rewrites each URI in a text as the editor has it. */
  inText(text: string): string {
    // In Markdown, a URI ends at a bracket, and has its own brackets escaped.
    return text.replace(/^file:\/\/[^#]*|(?<=\]\()file:\/\/[^#)]*/g, (uri) => {
      const path = URL.canParse(uri) ? pathOf(uri) : undefined;
      const shown = path && (this.openAs(path)[0] ?? pathToFileURL(this.#inFolder(path)).href);
      return shown === undefined || pathOf(shown) === path ? uri : shown;
    });
  }

  #inFolder(file: string): string {
    const [folder, real] = [...this.#folders].find(([, one]) => isInside(one, file)) ?? [];
    return folder === undefined || real === undefined ? file : join(folder, relative(real, file));
  }
}
