import { readFileSync, statSync } from "node:fs";
import { basename, join, relative } from "node:path";
import type { Environment, Plugin, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { asCode } from "../../model/script.js";
import { frameworkOf } from "./frameworks.js";
import { fileOfId, isFile, refusalFor, secretRefusal } from "./guard.js";
import type { Live } from "./live.js";
import { filesIn, privateFiles, privateIn, SHORTEST_GIST } from "./output.js";

type Output = readonly [name: string, content: string | Uint8Array, isAsset?: boolean];

/**
 * The hooks that keep the config's files from a browser. An import is refused as it is loaded. Every other road, such
 * as `url()` in CSS or a plugin's own, is caught in the output. `viteOf` gives the config of the Vite that runs a hook.
 */
export function keeper(
  viteOf: () => ResolvedConfig,
  liveOf: () => Live | undefined,
  isForServer: (ssr: boolean | undefined) => boolean,
) {
  const short = (file: string) => relative(viteOf().root, file.replace(/\?.*/s, ""));
  /** In a build, the code of each of the project's modules, to say who asked for a file. */
  const sources = new Map<string, string>();

  async function refusalOf(outputs: Iterable<Output>, isServers: boolean): Promise<string | undefined> {
    const live = liveOf();
    if (!live) return undefined;
    const all = await privateFiles(live);
    const exposed = await asCode(live.watcher.exposed());
    const isAskedFor = (file: string) => askerOf(file) !== undefined;
    for (const [name, content, isAsset] of outputs) {
      // Server code may import a file's text, or the options module with its defaults. What it emits or inlines is sent on.
      const found = privateIn(content, all, isAskedFor, isServers ? undefined : exposed);
      if (found) return refusalFor(short(found.file), askerOf(found.file) ?? name);
      const [secret] =
        isServers && (!isAsset || name.endsWith(".map")) ? [] : live.secrets().find(Buffer.from(content).toString());
      if (secret) return secretRefusal(secret, name);
    }
    return undefined;
  }

  /** To throw would not do: Vite would send the code to the browser with the error. */
  async function servedRefusal(id: string, code: string, mayInline: boolean): Promise<string | undefined> {
    // Vite puts in the variables after the last plugin has run.
    const sent = code.includes("import.meta.env") ? code + JSON.stringify(viteOf().env) : code;
    const [secret] = liveOf()?.secrets().find(sent) ?? [];
    const refusal =
      (mayInline ? await refusalOf([[short(id), code]], false) : undefined) ??
      (secret && secretRefusal(secret, short(id)));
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
      if (!file || !(await liveOf()?.isPrivate(file))) return undefined;
      const [importer] = isServed() ? [] : (this.getModuleInfo(id)?.importers ?? []);
      throw new Error(refusalFor(short(file), importer ? short(importer) : askerOf(file)));
    },
    transform: {
      order: "post",
      async handler(code, id, options) {
        const file = fileOfId(id);
        if (!isServed() && file && !id.includes("node_modules")) sources.set(file, code);
        // The dev server has no bundle. It inlines files as `data:` URLs, and by `@import` in styles.
        // This module of Vite's own gets all of `define`.
        const isEnv = /[\\/]dist[\\/]client[\\/]env\.mjs/.test(id);
        const isStyle = /\.(?:p?css|s[ac]ss|less|styl)\b/.test(id);
        const refusal =
          isServed() &&
          !isForServer(options?.ssr) &&
          (await servedRefusal(
            id,
            isEnv ? code + JSON.stringify(viteOf().define) : code,
            isStyle || code.includes("data:"),
          ));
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
        isServed() ? (await servedRefusal(filename, html, html.includes("data:")))?.replaceAll("<", "&lt;") : undefined,
    },
    generateBundle: {
      order: "post",
      async handler(_, bundle) {
        const outputs = Object.values(bundle).flatMap((one) =>
          (one.type === "asset" ? [one.source] : [one.code, ...(one.map?.sourcesContent ?? [])]).map(
            (content) => [one.fileName, content ?? "", one.type === "asset"] as const,
          ),
        );
        const refusal = await refusalOf(outputs, buildsServer(this.environment, viteOf()));
        if (refusal) throw new Error(refusal);
      },
    },
  } satisfies Omit<Plugin, "name">;
}

/** `environment` is that of a hook. Vite 5 has none. */
export function buildsServer(environment: Environment | undefined, { build }: ResolvedConfig): boolean {
  return environment ? environment.config.consumer === "server" : Boolean(build.ssr);
}

/** Vite, or the framework, copies the public folder by itself, where no hook sees it. Nuxt does not even tell Vite of it. */
export async function refusePublic(live: Live, vite: ResolvedConfig): Promise<void> {
  const folder = vite.publicDir || (frameworkOf(vite.plugins) === "nuxt" ? join(live.options.cwd, "public") : "");
  const files = folder ? filesIn(folder, true) : [];
  const all = await privateFiles(live);
  for (const file of files) {
    const name = relative(live.options.cwd, file);
    if (await live.isPrivate(file))
      throw new Error(
        `${name} is part of the config, and would be published; move it out of the public folder, or name it in the plugin's "allow"`,
      );
    refuseSecrets(live, file);
    const original = all.find(
      ({ bytes, gist }) =>
        gist.length >= SHORTEST_GIST && bytes.length === statSync(file).size && bytes.equals(readFileSync(file)),
    );
    if (original) throw new Error(refusalFor(relative(live.options.cwd, original.file), name));
  }
}

/** What other plugins write once the bundle is done, such as a service worker, is only on the disk. */
export async function refuseWritten(live: Live, folder: string, since: number): Promise<void> {
  for (const file of filesIn(folder, true))
    if (statSync(file).mtimeMs >= since && !(await live.watcher.reads(file))) refuseSecrets(live, file);
}

/** A larger file does not fit in one string. `inlay scan` streams it. */
const LARGEST_READ = 256 * 1024 * 1024;

function refuseSecrets({ secrets, options }: Live, file: string): void {
  const [found] =
    secrets().size > 0 && statSync(file).size < LARGEST_READ ? secrets().find(readFileSync(file, "utf8")) : [];
  if (found) throw new Error(secretRefusal(found, relative(options.cwd, file)));
}
