import { readFileSync } from "node:fs";
import { basename, relative } from "node:path";
import type { Environment, Plugin, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { asCode } from "../../report/script.js";
import { fileOfId, isFile, refusalFor } from "./guard.js";
import type { Live } from "./live.js";
import { filesIn, privateFiles, privateIn } from "./output.js";

/**
 * The hooks that keep the config's files from a browser. An import is refused as it is loaded. Every other road, such
 * as `url()` in CSS or a plugin's own, is caught in the output. `viteOf` gives the config of the Vite that runs a hook.
 */
export function keeper(viteOf: () => ResolvedConfig, liveOf: () => Live | undefined): Omit<Plugin, "name"> {
  const short = (file: string) => relative(viteOf().root, file.replace(/\?.*/s, ""));
  /** In a build, the code of each of the project's modules, to say who asked for a file. */
  const sources = new Map<string, string>();

  async function refusalOf(
    outputs: Iterable<readonly [name: string, content: string | Uint8Array]>,
    isForServer: boolean,
  ): Promise<string | undefined> {
    const live = liveOf();
    if (!live) return undefined;
    const [all, exposed] = [await privateFiles(live), await asCode(live.watcher.exposed())];
    for (const [name, content] of outputs) {
      // Server code may import a file's text, but what it emits or inlines is sent on.
      const found = privateIn(content, all, isForServer ? undefined : exposed);
      if (found) return refusalFor(short(found.file), askerOf(found.file) ?? name);
    }
    return undefined;
  }

  /** To throw would not do: Vite would send the code to the browser with the error. */
  async function servedRefusal(id: string, code: string): Promise<string | undefined> {
    const refusal = await refusalOf([[short(id), code]], false);
    if (refusal) viteOf().logger.error(refusal, { timestamp: true });
    return refusal;
  }

  function askerOf(file: string): string | undefined {
    const name = basename(file);
    // Vite may have rewritten the name, so the module as it was written counts too.
    const isWrittenIn = (id: string) => isFile(id) && readFileSync(id, "utf8").includes(name);
    const [asker] = [...sources].find(([id, code]) => id !== file && (code.includes(name) || isWrittenIn(id))) ?? [];
    return asker && short(asker);
  }

  const isServed = () => viteOf().command === "serve";
  return {
    async load(id, options) {
      const file = options?.ssr ? undefined : fileOfId(id);
      if (!file || !(await liveOf()?.watcher.reads(file))) return undefined;
      const [importer] = isServed() ? [] : (this.getModuleInfo(id)?.importers ?? []);
      throw new Error(refusalFor(short(file), importer ? short(importer) : askerOf(file)));
    },
    transform: {
      order: "post",
      async handler(code, id, options) {
        const file = fileOfId(id);
        if (!isServed() && file && !id.includes("node_modules")) sources.set(file, code);
        // The dev server has no bundle. It inlines files as `data:` URLs, and by `@import` in styles.
        const isStyle = /\.(?:p?css|s[ac]ss|less|styl)\b/.test(id);
        const refusal =
          isServed() && !options?.ssr && (isStyle || code.includes("data:")) && (await servedRefusal(id, code));
        if (!refusal) return undefined;
        return {
          code: isStyle && /[?&]direct\b/.test(id) ? "" : `throw new Error(${JSON.stringify(refusal)});`,
          map: { mappings: "" },
        };
      },
    },
    transformIndexHtml: {
      order: "post",
      handler: async (html, { filename }) =>
        isServed() && html.includes("data:")
          ? (await servedRefusal(filename, html))?.replaceAll("<", "&lt;")
          : undefined,
    },
    generateBundle: {
      order: "post",
      async handler(_, bundle) {
        const outputs = Object.values(bundle).flatMap((one) =>
          (one.type === "asset" ? [one.source] : [one.code, ...(one.map?.sourcesContent ?? [])]).map(
            (content) => [one.fileName, content ?? ""] as const,
          ),
        );
        const refusal = await refusalOf(outputs, buildsServer(this.environment, viteOf()));
        if (refusal) throw new Error(refusal);
      },
    },
  };
}

/** `environment` is that of a hook. Vite 5 has none. */
export function buildsServer(environment: Environment | undefined, { build }: ResolvedConfig): boolean {
  return environment ? environment.config.consumer === "server" : Boolean(build.ssr);
}

/** Vite copies the public folder by itself, where no hook sees it. */
export async function refusePublic({ watcher }: Live, { publicDir, root, build }: ResolvedConfig): Promise<void> {
  for (const file of publicDir && build.copyPublicDir ? filesIn(publicDir, true) : []) {
    if (await watcher.reads(file))
      throw new Error(
        `${relative(root, file)} is part of the config, and would be published; move it out of the public folder`,
      );
  }
}
