// Holds the loader to a schema library's own parse, on random schemas and data.
import { deepStrictEqual, ok } from "node:assert";
import { join, relative } from "node:path";
import { dump } from "js-yaml";
import { dataFor, planOf, userCode } from "./plans.mjs";
import { randomFrom } from "./random.mjs";

const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Spreads data over includes, `fromFile` paths, an overlay and variables, and notes the folder that holds each value. */
function spread(root, data, random) {
  const [files, env, overlay, folders] = [{}, {}, {}, new Map()];
  const write = (folder, content) => {
    const extension = random.pick(["json", "yaml"]);
    const name = `${folder}/part.${extension}`;
    files[name] = extension === "json" ? JSON.stringify(content) : dump(content);
    return name;
  };
  let count = 0;

  /** `plan` is known only where no choice lies above. `isKeyed` says that only objects do. */
  function place(value, plan, path, folder, isKeyed) {
    const isFromFile = plan?.kind === "fromFile" && typeof value !== "string";
    if (isFromFile) plan.isUsed = plan.isUsed ?? path.every((key) => typeof key === "string" && !/^k/.test(key));
    if ((isFromFile && plan.isUsed) || (path.length > 0 && random.chance(0.2))) {
      const inner = `f${count++}`;
      const name = relative(folder, write(inner, content(value, plan, path, inner, isKeyed && !isFromFile)));
      return isFromFile && plan.isUsed ? name : { $file: name };
    }
    return content(value, plan, path, folder, isKeyed);
  }

  function content(value, given, path, folder, isKeyed) {
    let plan = given;
    while (plan && /^(?:optional|check|transform|lazy|message|fromFile)$/.test(plan.kind)) plan = plan.inner;
    folders.set(String(path), folder);
    if (Array.isArray(value))
      return value.map((item, index) => place(item, undefined, [...path, index], folder, false));
    if (!isTable(value)) return value;
    const kept = Object.entries(value).flatMap(([key, child]) => {
      const [entry, at] = [plan?.entries?.[key], [...path, key]];
      if (isKeyed && /^(?:string|number|boolean)$/.test(entry?.kind) && child !== "" && random.chance(0.3)) {
        env[["APP", ...at].join("__").replace("APP__", "APP_").toUpperCase()] = String(child);
        return [];
      }
      if (!isKeyed || random.chance(0.8)) return [[key, place(child, entry, at, folder, isKeyed)]];
      const holder = path.reduce((table, step) => Object.assign(table, { [step]: table[step] ?? {} })[step], overlay);
      holder[key] = place(child, entry, at, ".", false);
      return [];
    });
    return Object.fromEntries(kept);
  }

  files["app.config.json"] = JSON.stringify(place(data, root, [], ".", true));
  files["app.config.local.yaml"] = Object.keys(overlay).length > 0 ? dump(overlay) : "";
  return { files, env, folders };
}

/** What the helper should have made of each `{ path }` that the oracle left. */
function withPlaces(value, at, placeOf) {
  if (Array.isArray(value)) return value.map((item, index) => withPlaces(item, [...at, index], placeOf));
  if (!isTable(value)) return value;
  if ("path" in value) return placeOf(value.path, at);
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, withPlaces(child, [...at, key], placeOf)]),
  );
}

/** Runs one case in `app`, and says whether the library accepted its data, without which there is nothing to compare. */
export async function agrees(library, app, seed, isSpread) {
  const random = randomFrom(seed);
  const plan = { kind: "object", entries: { a: planOf(random), b: planOf(random, 2) } };
  const data = dataFor(plan, random);
  const async = random.chance(0.4);
  const [theirs, ours] = [userCode(), userCode()];
  const { success, output } = await library.parse(library.schemaOf(plan, theirs, { async, oracle: true }), data);
  if (!success || theirs.fellBack) return false;

  const file = random.pick(["whole.json", "whole.yaml"]);
  const whole = { files: { [file]: file.endsWith("json") ? JSON.stringify(data) : dump(data) }, folders: new Map() };
  const { files, env = {}, folders } = isSpread ? spread(plan, data, random) : whole;
  app.write(files);
  const options = { schema: library.schemaOf(plan, ours, { async }), env, file: isSpread ? undefined : file };
  const placeOf = (path, at) => ({
    file: join(app.path(folders.get(String(at)) ?? "."), path),
    ...(!library.isPathless && { at }),
  });
  try {
    const { config, warnings } = async ? await app.load(options) : app.loadSync(options);
    deepStrictEqual(config, withPlaces(output, [], placeOf));
    for (const [maker, count] of ours.calls) {
      if (library.hidesFunctionDefaults && maker.computed && warnings.length > 0) continue;
      ok(count <= (theirs.calls.get(maker) ?? 0), `${JSON.stringify(maker)} ran too often`);
    }
  } catch (error) {
    throw new Error(`seed ${seed}: ${JSON.stringify({ async, plan, files, env })}\n${error.message}`, { cause: error });
  }
  return true;
}
