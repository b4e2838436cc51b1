import { writeFileSync } from "node:fs";
import { loadConfigSync, watchConfig } from "inlay-config";
import { duration } from "inlay-config/schema";
import * as v from "valibot";

/** Loads, watches an edit, and gives what it saw. */
export async function program(file = "app.config.ts") {
  const page = v.object({ title: v.string(), heading: v.string() });
  const options = {
    file,
    schema: v.object({ name: v.string(), port: v.number(), page, db: v.object({ wait: duration() }) }),
  };
  const edit = (title) => writeFileSync("page.yaml", `title: &title ${title}\nheading: *title\n`);
  edit("Before");
  const before = loadConfigSync(options).config;
  const watcher = await watchConfig(options);
  const after = await new Promise((resolve) => {
    watcher.subscribe("page.heading", resolve);
    edit("After");
  });
  await watcher.close();
  return JSON.stringify({ before, after });
}
