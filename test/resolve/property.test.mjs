import { expect, test } from "vitest";
import { agrees } from "../support/agreement.mjs";
import { project } from "../support/project.mjs";
import { runs } from "../support/random.mjs";
import { valibotLibrary } from "../support/valibot-plans.mjs";
import { miniLibrary, zodLibrary } from "../support/zod-plans.mjs";

const LIBRARIES = { valibot: valibotLibrary, Zod: zodLibrary, "zod/mini": miniLibrary };
const WAYS = { "one JSON or YAML file": false, "includes, fromFile, an overlay and variables": true };

for (const [name, library] of Object.entries(LIBRARIES)) {
  test.each(Object.entries(WAYS))(
    `data in %s gives ${name}'s own result, each helper its true place, and no function an extra call`,
    async (_way, isSpread) => {
      const app = project();
      const total = runs(1000);
      let compared = 0;
      for (let seed = 1; compared < total; seed++) {
        compared += Number(await agrees(library, app, seed, isSpread));
        expect(seed, "most cases are valid").toBeLessThan(2 * total + 100);
      }
    },
  );
}
