import { watchConfig } from "inlay-config";
import { expect, onTestFinished } from "vitest";
import { eventually } from "./running.mjs";

/** Watches a project until the test ends, and keeps all that the listeners were given. */
export async function watching(app, options) {
  const events = [];
  const errors = [];
  const onChange = (event) => events.push(event);
  const watcher = await watchConfig(app.options({ onChange, onError: (error) => errors.push(error), ...options }));
  onTestFinished(() => watcher.close());
  return {
    watcher,
    events,
    errors,
    published: () => events.map(({ config }) => config),
    becomes: (config) => eventually(() => expect(watcher.config).toEqual(config)),
    /** Waits for an error with this code, and takes all errors so far off the list. */
    fails: (code) =>
      eventually(() => expect(errors.at(-1)?.issues[0].code).toBe(code)).then(() => errors.splice(0).at(-1)),
  };
}
