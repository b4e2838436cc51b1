import { appendFileSync, writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { randomFrom, runs } from "../../support/random.mjs";
import { watching } from "../../support/watching.mjs";

const schema = v.object({
  n: v.number(),
  part: v.optional(v.string(), "default"),
  last: v.optional(v.string(), "default"),
});
const textOf = (n) => `n: ${n}\npart: { $file: { path: part.txt, optional: true } }\nlast: \${slow:x}-${n}00\n`;

/** Each save writes `version`, stops for `pause` at `cut`, and then rests. A save with no cut takes a file away for the pause. */
async function publishesOnlyWholeStates({ resolver, source, saves }, tries = 8) {
  const app = project({ "app.config.yaml": textOf(0), "part.txt": "whole" });
  const resolvers = { slow: () => delay(resolver, "s") };
  const { published, errors, becomes } = await watching(app, {
    schema,
    resolvers,
    sources: [{ name: "slow", load: () => delay(source, {}) }],
  });
  let [n, isFair] = [0, true];
  for (const { version, cut, pause, rest } of saves) {
    const [text, start] = [textOf(version), performance.now()];
    if (cut === undefined) app.remove("part.txt");
    else writeFileSync(app.path("app.config.yaml"), text.slice(0, cut));
    await delay(pause);
    if (cut === undefined) app.write({ "part.txt": "whole" });
    else appendFileSync(app.path("app.config.yaml"), text.slice(cut));
    n = cut === undefined ? n : version;
    // A busy machine may stretch a pause past the grace, and then half a file may be read.
    isFair &&= performance.now() - start < 290;
    await delay(rest);
  }
  await becomes({ n, part: "whole", last: `s-${n}00` });
  const halves = published().filter((config) => config.part !== "whole" || config.last !== `s-${config.n}00`);
  if (!isFair && tries > 1) return publishesOnlyWholeStates({ resolver, source, saves }, tries - 1);
  expect(isFair, "the machine was too busy to keep the pauses short, in every try").toBe(true);
  expect([halves, errors], JSON.stringify({ resolver, source, saves })).toEqual([[], []]);
  if (n !== 0) expect(published().at(-1)).toMatchObject({ n });
  return published().length;
}

test("every published config was whole on disk, whatever pauses in writers, sources and resolvers meet", async () => {
  const twice = (cut) => ({
    resolver: 600,
    source: 0,
    saves: [1, 1].map((version) => ({ version, cut, pause: 100, rest: 300 })),
  });
  const others = Array.from({ length: runs(12) }, (_, seed) => {
    const { pick, times, below, chance } = randomFrom(seed + 1);
    const save = () => ({
      version: 1 + below(2),
      cut: chance(0.2) ? undefined : below(textOf(1).length),
      pause: pick([20, 100]),
      rest: pick([30, 300]),
    });
    return { resolver: pick([0, 200, 600]), source: pick([0, 0, 350]), saves: times(2, 4, save) };
  });
  const counts = await Promise.all(
    [twice(textOf(1).indexOf("last")), twice(undefined), ...others].map((plan) => publishesOnlyWholeStates(plan)),
  );
  expect(counts.filter((count) => count > 0).length).toBeGreaterThan(counts.length / 2);
});
