import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { propertyOf } from "../../model/value.js";

/** The frameworks that need something of their own, told by their plugins. */
export function frameworkOf(plugins: unknown): "sveltekit" | "nuxt" | undefined {
  const names = [plugins].flat(10).map((plugin) => String(propertyOf(plugin, "name")));
  if (names.some((name) => name.startsWith("vite-plugin-sveltekit"))) return "sveltekit";
  return names.some((name) => name.startsWith("nuxt:")) ? "nuxt" : undefined;
}

/** SvelteKit writes its own HTML, so the runtime script has to be in its template. */
export function needScriptInTemplate(root: string, script: string): void {
  const template = join(root, "src/app.html");
  if (existsSync(template) && readFileSync(template, "utf8").includes(script)) return;
  throw new Error(
    `with SvelteKit, the option "runtime" needs <script src="%sveltekit.assets%/${script}"></script> above %sveltekit.head% in src/app.html. Or leave the option out, and hand the exposed values from a server load function to the page.`,
  );
}
