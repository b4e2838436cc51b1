import { existsSync, renameSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { watching } from "../../support/watching.mjs";

const NAMES = ["app.config.json", "a/1.json", "a/2.json", "a/b/3.json", "c/4.json"];
const file = fc.integer({ min: 0, max: NAMES.length - 1 });
const content = fc.record({
  value: fc.nat(9),
  includes: fc.array(fc.record({ to: file, optional: fc.boolean(), back: fc.nat(9) }), { maxLength: 3 }),
});
const edit = fc.record({
  kind: fc.constantFrom("write", "write", "write", "write", "break", "empty", "remove", "rename", "remove folder"),
  file,
  other: file,
  content,
  pause: fc.constantFrom(0, 0, 5, 30),
});

/** Includes mostly lead forward, so that most trees load; one in ten may close a cycle. */
function textOf(app, index, { value, includes }) {
  const kept = includes.filter(({ to, back }) => to > index || back === 0);
  return { value, parts: kept.map(({ to, optional }) => ({ $file: { path: app.path(NAMES[to]), optional } })) };
}

function apply(app, { kind, file, other, content }) {
  const name = NAMES[file];
  if (kind === "write") app.write({ [name]: textOf(app, file, content) });
  else if (kind === "break" || kind === "empty") app.write({ [name]: kind === "break" ? "{" : "" });
  else if (!existsSync(app.path(name))) return;
  else if (kind === "remove" || file === 0) app.remove(name);
  else if (kind === "remove folder") app.remove(name.split("/")[0]);
  else if (existsSync(app.path(NAMES[other]))) renameSync(app.path(name), app.path(NAMES[other]));
}

test("once the disk is quiet, the watcher holds what a fresh load gives, or has reported its error", async () => {
  const outcomes = { good: 0, bad: 0 };
  const follows = async (tree, bursts) => {
    const app = project();
    for (const [index, { value, includes }] of tree.entries()) {
      const chain = index + 1 < NAMES.length ? [{ to: index + 1, optional: true }] : [];
      app.write({
        [NAMES[index]]: textOf(app, index, { value, includes: [...chain, ...includes.filter(({ to }) => to > index)] }),
      });
    }
    const { watcher, errors, events } = await watching(app);
    const first = watcher.config;
    for (const burst of bursts) {
      for (const step of burst) {
        apply(app, step);
        if (step.pause) await delay(step.pause);
      }
      const fresh = await app.load().catch((error) => ({ error }));
      outcomes[fresh.error ? "bad" : "good"]++;
      if (!existsSync(app.path(NAMES[0])) || app.read(NAMES[0]) === "")
        await eventually(() => expect(errors.at(-1)?.message).toMatch(/config file is (?:gone|empty)/));
      else if (fresh.error) await eventually(() => expect(errors.at(-1)?.issues).toEqual(fresh.error.issues));
      else await eventually(() => expect(watcher.config).toEqual(fresh.config));
      expect(watcher.config).toBe(events.at(-1)?.config ?? first);
    }
    await watcher.close();
  };
  const tree = fc.array(content, { minLength: NAMES.length, maxLength: NAMES.length });
  const bursts = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 3, maxLength: 3 });
  await fc.assert(fc.asyncProperty(tree, bursts, follows), { seed: 4, numRuns: 15, endOnFailure: true });
  expect(Math.min(outcomes.good, outcomes.bad)).toBeGreaterThan(5);
});
