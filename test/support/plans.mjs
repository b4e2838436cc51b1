// Random schemas, as plans that no library owns, and data to match them.
const KEYS = ["a", "b", "c", "d", "e"];
const TEXTS = ["x", "007", "1", "true", "yes", "null", "a,b", "", "[1]", '{"a":1}', "1.10", " pad "];
const NUMBERS = [0, 1, 7, -2.5, 80];
/** Nothing but `unknown` takes this, and it cannot be converted. */
export const JUNK = { junk: [{}] };

export function planOf(random, depth = 3) {
  const { pick, times, chance } = random;
  const inner = () => planOf(random, depth - 1);
  const entry = () => {
    const plan = inner();
    if (chance(0.6)) return plan;
    const given = dataFor(plan, random);
    // An object as a default is a layer, which is one of the deliberate exceptions.
    const canBeDefault = typeof given !== "object" && !JSON.stringify(plan).includes("path");
    const kind = pick(["optional", "optional", "nullish", "exactOptional"]);
    // For the same reason, a function is called wherever an object could merge over what it gives.
    const computed = chance(0.4) && !/object|record|partial|unknown|coerced/i.test(JSON.stringify(plan));
    return { kind, inner: plan, ...(canBeDefault && kind !== "exactOptional" && { given, computed }) };
  };
  const entries = (keys = KEYS) => Object.fromEntries(times(1, 3, () => [pick(keys), entry()]));
  const object = (keys) => ({
    kind: pick(["object", "object", "strictObject", "looseObject"]),
    entries: entries(keys),
  });
  const tagged = (tag) => {
    const { kind, entries: others } = object();
    return { kind, entries: { type: { kind: "literal", value: tag }, ...others } };
  };
  const leaves = ["string", "string", "number", "number", "boolean", "literal", "picklist", "null", "unknown", "path"];
  const branches =
    "object object object objectWithRest partial record array tuple tupleWithRest union union union tagged variant intersect lazy lazyByInput nullable check transform stages fallback message fromFile rare".split(
      " ",
    );
  const kind = pick(depth <= 0 || chance(0.2) ? leaves : branches);
  switch (kind) {
    case "literal":
      return { kind, value: pick(["x", "1", 1, true]) };
    case "picklist":
      return {
        kind,
        values: pick([
          ["x", "1"],
          [1, 7],
          ["true", "yes"],
        ]),
      };
    case "rare":
      return pick([
        { kind: "looseRecord", inner: { kind: "number" } },
        { kind: "coerced" },
        { kind: "besideAny", inner: { kind: "object", entries: { a: { kind: "number" } } } },
        { kind: "caughtTag", options: ["p", "q"].map(tagged) },
        { kind: "undefinedable" },
        { kind: "afresh" },
      ]);
    case "object":
      return object();
    case "partial": {
      // Zod drops a default here that fails its own check, and the loader reports it. That is a deliberate exception too.
      const sound = ([key, one]) => [key, JSON.stringify(one).includes('"check"') ? { ...one, given: undefined } : one];
      return { kind, entries: Object.fromEntries(Object.entries(entries()).map(sound)) };
    }
    case "objectWithRest":
      return { kind, entries: entries(), inner: inner() };
    case "tuple":
    case "tupleWithRest":
      return { kind, items: times(1, 2, inner), inner: kind === "tuple" ? undefined : inner() };
    case "union":
      return { kind, options: times(2, 3, inner) };
    case "tagged":
    case "variant":
      return {
        kind: kind === "tagged" ? "union" : kind,
        options: pick([
          ["p", "q"],
          [1, 2, "1"],
        ]).map(tagged),
      };
    case "intersect": {
      const left = () => ({ kind: "object", entries: entries(["a", "b"]) });
      const first = chance(0.3) ? { kind: "union", options: [left(), left()] } : left();
      const options = [first, { kind: "object", entries: entries(["c", "d"]) }];
      return { kind, options: chance(0.5) ? options : options.reverse() };
    }
    default:
      return leaves.includes(kind) ? { kind } : { kind, inner: inner() };
  }
}

export function dataFor(plan, random) {
  const { pick, times, chance } = random;
  const inner = () => dataFor(plan.inner, random);
  const mayBeAbsent = ({ kind }) => plan.kind === "partial" || /optional|nullish/i.test(kind);
  const entries = () =>
    Object.entries(plan.entries).flatMap(([key, entry]) =>
      mayBeAbsent(entry) && chance(0.5) ? [] : [[key, dataFor(entry, random)]],
    );
  const others = (make) => times(0, 2, (index) => [`k${index}`, make()]);
  const makers = {
    string: () => pick(TEXTS),
    path: () => "cert.pem",
    number: () => pick(NUMBERS),
    boolean: () => chance(0.5),
    literal: () => plan.value,
    picklist: () => pick(plan.values),
    null: () => null,
    unknown: () => pick([...TEXTS, ...NUMBERS, null, [1, "2"], { a: "1" }]),
    object: () => Object.fromEntries(entries()),
    looseObject: () => Object.fromEntries([...entries(), ...others(() => pick(TEXTS))]),
    objectWithRest: () => Object.fromEntries([...entries(), ...others(inner)]),
    record: () => Object.fromEntries(others(inner)),
    array: () => times(0, 3, inner),
    tuple: () => [...plan.items.map((item) => dataFor(item, random)), ...(plan.inner ? times(0, 2, inner) : [])],
    union: () => dataFor(pick(plan.options), random),
    intersect: () => Object.assign({}, ...plan.options.map((option) => dataFor(option, random))),
    nullable: () => (chance(0.3) ? null : inner()),
    looseRecord: () => ({ ...Object.fromEntries(others(inner)), other: pick(TEXTS) }),
    coerced: () => pick(["0xff", "007", " 1 ", 7]),
    besideAny: () => ({ ...inner(), other: pick(TEXTS) }),
    undefinedable: () => pick([{}, { k: 2 }]),
    afresh: () => pick([{ n: 1 }, { n: 1, next: { n: 2, next: { n: 3 } } }]),
    fallback: () => (chance(0.3) ? JUNK : inner()),
  };
  const same = {
    strictObject: "object",
    partial: "object",
    tupleWithRest: "tuple",
    variant: "union",
    caughtTag: "union",
    nullish: "nullable",
  };
  return (makers[same[plan.kind] ?? plan.kind] ?? inner)();
}

/** The schemas directly inside a plan's, each made by `make`. */
export function partsOf({ inner, entries, options }, make) {
  return {
    inner: inner && make(inner),
    entries: entries && Object.fromEntries(Object.entries(entries).map(([key, one]) => [key, make(one)])),
    options: options?.map(make),
  };
}

/** The functions that a plan's schema calls. Each call is counted under the plan that made it. */
export function userCode() {
  const calls = new Map();
  const counted = (plan, work) => (value) => {
    calls.set(plan, (calls.get(plan) ?? 0) + 1);
    return work(value);
  };
  const code = {
    calls,
    /** Whether a fallback took the place of something that the loader might convert. */
    fellBack: false,
    check: (plan) => counted(plan, (value) => value !== 7 && value !== "x"),
    transform: (plan) => counted(plan, (value) => (typeof value === "number" ? `#${value}` : value)),
    given: (plan) => (plan.computed ? counted(plan, () => plan.given) : plan.given),
    fallback: (plan, input) => {
      // Even in junk, the loader takes an absent section for `{}`.
      const hasSection = JSON.stringify(plan)
        .split('"entries"')
        .slice(1)
        .some((after) => /object|record|partial/i.test(after));
      code.fellBack ||= hasSection || JSON.stringify(input) !== JSON.stringify(JUNK);
      return "fallback";
    },
  };
  return code;
}
