import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The TypeScript blocks that define a resolver. */
export const recipesIn = (page) =>
  [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code).filter((code) => /ResolverObject/.test(code));

export function checkLinks(folder) {
  const pages = ["README.md", ...readdirSync(join(folder, "docs")).map((name) => `docs/${name}`)].filter((page) =>
    page.endsWith(".md"),
  );
  const dead = pages.flatMap((page) =>
    [...readFileSync(join(folder, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(folder, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  assert.deepEqual(dead, []);
}
