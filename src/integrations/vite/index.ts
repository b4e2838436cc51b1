import { realpathSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import type { Plugin, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { type AnySchema, loadConfig, type MarksOption, type WatchOptions } from "../../index.js";
import { writeDeclarations } from "./declarations.js";
import { type Current, serve } from "./dev-server.js";
import { DEFAULT_DENY, fileOfId, refusalFor } from "./guard.js";
import { MODULE, moduleCode, RESOLVED } from "./module.js";

/** The options of `watchConfig`. `profile` defaults to Vite's mode, and `cwd` to its root. */
export interface InlayOptions<
  Schema extends AnySchema | undefined = AnySchema | undefined,
  Marks extends MarksOption = MarksOption,
> extends WatchOptions<Schema, Marks> {
  /**
   * Where to write the types of `virtual:inlay-config`, from Vite's root; `false` for nowhere.
   * Default: `inlay-config.d.ts`, in `src` if there is one.
   */
  readonly types?: string | false | undefined;
}

/** Gives the browser the exposed part of the config as `virtual:inlay-config`, and keeps the config's files from it. */
export function inlay<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(given: InlayOptions<Schema, Marks>): Plugin {
  // Only the listeners' types are lost, and they get what the schema gives.
  const { types, ...options } = given as InlayOptions;
  if (types !== undefined && types !== false && typeof types !== "string")
    throw new TypeError('the option "types" must be a path or false');
  let vite: ResolvedConfig;
  let current: Current | undefined;
  const settings = () => ({
    ...options,
    cwd: resolve(vite.root, options.cwd ?? "."),
    profile: options.profile ?? vite.mode,
  });
  const declare = (exposed: unknown) => writeDeclarations(vite, types, options.marks, exposed);

  return {
    name: "inlay-config",
    enforce: "pre",

    // A list of the user's own would replace Vite's. Vite joins this one to it.
    config: ({ server }) => (server?.fs?.deny ? { server: { fs: { deny: DEFAULT_DENY } } } : undefined),

    configResolved(config) {
      vite = config;
    },

    async configureServer(server) {
      current = await serve(server, settings(), declare);
    },

    async buildStart() {
      if (vite.command !== "build") return;
      const { files, exposed } = await loadConfig(settings());
      const copied = vite.publicDir && files.find((file) => file.startsWith(resolve(vite.publicDir) + sep));
      if (copied && vite.build.copyPublicDir)
        this.error(
          `${relative(vite.root, copied)} is part of the config, and would be published; move it out of the public folder`,
        );
      for (const file of files) this.addWatchFile(file);
      declare(exposed());
      const real = files.map((file) => realpathSync(file));
      current = { exposed, reads: async (file) => real.includes(realpathSync(file)) };
    },

    resolveId: (id) => (id === MODULE ? RESOLVED : undefined),

    async load(id, context) {
      if (id === RESOLVED) return moduleCode(current?.exposed(), vite.command === "serve");
      const file = context?.ssr ? undefined : fileOfId(id);
      if (file && (await current?.reads(file))) this.error(refusalFor(relative(vite.root, file)));
      return undefined;
    },
  };
}
