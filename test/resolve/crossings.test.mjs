// Where two features meet: seeded properties, each held to a few lines written here.
import { alias, mergeBy } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { WITH_HELPERS } from "../support/libraries.mjs";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { WRITERS } from "../support/writers.mjs";

function merged(layers) {
  let list = [];
  for (const { elements = [], $remove = [], $prepend = [], $append = [], replaces } of layers) {
    list = [...$prepend, ...(replaces ? [] : list).filter(({ name }) => !$remove.includes(name)), ...$append];
    for (const element of elements) {
      const at = list.findLastIndex(({ name }) => name === element.name);
      list = at === -1 ? [...list, element] : list.with(at, { ...list[at], ...element });
    }
  }
  return list;
}

test("lists under mergeBy, edits, includes and every ${…} form merge as a few lines say", async () => {
  const Server = v.object({ name: alias(v.string(), "id"), a: v.optional(v.number()), b: v.optional(v.number()) });
  const schema = v.object({ servers: mergeBy(v.array(Server), "name"), pool: v.unknown() });
  for (let seed = 1; seed <= runs(400); seed++) {
    const { pick, times, chance, below } = randomFrom(seed);
    const [files, env, pool, vault] = [{}, {}, {}, {}];
    let count = 0;
    const kept = (store, value) => Object.keys(Object.assign(store, { [`K${++count}`]: value })).at(-1);
    const included = (value) => ({
      $file: Object.keys(Object.assign(files, { [`part${++count}.json`]: value })).at(-1),
    });
    const text = (value) =>
      pick([
        () => value,
        () => value,
        () => `\${${kept(env, value)}}`,
        () => `\${UNSET:-${value}}`,
        () => `\${?${kept(env, value)}}`,
        () => `\${self:pool.${kept(pool, value)}}`,
        () => `\${vault:${kept(vault, value)}}`,
      ])();
    const indirect = (plain, written) =>
      pick([
        written,
        written,
        () => included(written()),
        () => `\${self:pool.${kept(pool, plain)}}`,
        () => `\${vault:${kept(vault, JSON.stringify(plain))}}`,
        () => `\${${kept(env, JSON.stringify(plain))}}`,
      ])();
    const element = (plain) =>
      indirect(plain, ({ name, ...rest } = plain) => ({ [pick(["name", "id"])]: text(name), ...rest }));
    const list = (plain) => [...plain.map(element), ...(chance(0.2) ? ["${?UNSET}"] : [])];
    const names = () => [...new Set(times(0, 3, () => pick(["web", "db", "1.1", "1.10"])))];
    const some = (ids) => ids.map((name) => ({ name, [pick(["a", "b"])]: below(100) }));
    const layers = times(1, 4, (at) => {
      if (at === 0 || chance(0.6)) return { elements: some(names()), replaces: at > 0 && chance(0.15) };
      const fresh = (key) => some(times(0, 1, () => `${key}${at}`));
      return { $remove: names(), $prepend: fresh("first"), ...(chance(0.5) && { $append: fresh("last") }) };
    });
    for (const [at, { elements, replaces, $remove, $prepend, $append }] of layers.entries()) {
      const whole = elements && indirect(elements, () => list(elements));
      const edit = () => ({
        $remove: $remove.map(text),
        $prepend: list($prepend),
        $append: $append && included(list($append)),
      });
      files[`${at}.json`] = { servers: replaces ? { $replace: whole } : (whole ?? edit()) };
    }
    const app = project({ ...files, "pool.json": { pool } });
    const options = { file: ["pool.json", ...layers.map((_, at) => `${at}.json`)], schema, env };
    const resolver = chance(0.5) ? (name) => vault[name] : async (name) => vault[name];
    const config = await app
      .config({ ...options, resolvers: { vault: resolver } })
      .catch((error) => ({ servers: error.message }));
    expect(config.servers, `seed ${seed}: ${JSON.stringify([files, env, pool, vault])}`).toEqual(merged(layers));
  }
});

test("any alias gives the result of its key, in every format, union and layer", async () => {
  for (let seed = 1; seed <= runs(400); seed++) {
    const { pick, chance } = randomFrom(seed);
    const { helpers, object, string, number, list, union, optional, tagged, oneOf } = pick(Object.values(WITH_HELPERS));
    const named = (schema, key) => helpers.alias(schema, `${key}Old`);
    const Host = object({ net: named(object({ ip: named(string, "ip") }), "net") });
    const Disk = { type: named(oneOf(["disk"]), "type"), size: named(number, "size") };
    const S3 = { type: named(oneOf(["s3"]), "type"), zones: named(list(number), "zones") };
    const schema = object({
      hosts: named(list(Host), "hosts"),
      store: named(chance(0.5) ? tagged([Disk, S3]) : union([object(Disk), object(S3)]), "store"),
      copy: optional(string),
    });
    const store = pick([
      { type: "disk", size: 5 },
      { type: "s3", zones: [1, 2] },
    ]);
    const plain = { hosts: [{ net: { ip: "10.0.0.1" } }], store };
    const spell = (key) => (chance(0.5) ? `${key}Old` : key);
    const respelled = (value) =>
      Array.isArray(value)
        ? value.map(respelled)
        : typeof value === "object"
          ? Object.fromEntries(Object.entries(value).map(([key, child]) => [spell(key), respelled(child)]))
          : value;
    const leaves = (value, path = []) =>
      typeof value === "object"
        ? Object.entries(value).flatMap(([key, child]) => leaves(child, [...path, key]))
        : [[path, String(value)]];
    const written = respelled(plain);
    const way = pick(["json", "yaml", "toml", "xml", "env", "argv", "source", "overrides"]);
    const snake = (key) => key.replace("Old", "_OLD").toUpperCase();
    const app = project({ "copy.yaml": `copy: \${self:${spell("hosts")}.0.${spell("net")}.${spell("ip")}}` });
    if (way in WRITERS) app.write({ [`c.${way}`]: WRITERS[way](written) });
    const options = {
      env: {
        env: Object.fromEntries(leaves(written).map(([path, text]) => [`APP_${path.map(snake).join("__")}`, text])),
      },
      argv: { argv: leaves(written).map(([path, text]) => `--${path.join(".")}=${text}`) },
      source: {
        sources: [{ name: "s", load: () => leaves(written).map(([path, value]) => ({ path, value, key: "k" })) }],
      },
      overrides: { overrides: written },
    }[way];
    const file = ["copy.yaml", ...(options ? [] : [`c.${way}`])];
    const result = await app.load({ schema, file, ...options }).catch((error) => ({ config: error.message }));
    expect([result.config, result.warnings], `seed ${seed}, ${way}: ${JSON.stringify(written)}`).toEqual([
      { ...plain, copy: "10.0.0.1" },
      [],
    ]);
  }
});
