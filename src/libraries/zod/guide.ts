// Runs a Zod schema so that each part knows its path. Each container runs as a copy whose children are proxies
// ("stand-ins") that put the child's `Place` in the context. The user's schema is never changed.
import { asyncSchemaFault, endsLoad } from "../../model/issues/finding.js";
import type { Key } from "../../model/path.js";
import type { Place } from "../../model/shape/adapter.js";
import { INLAY } from "../../model/shape/marks.js";
import { cached, mapValues } from "../../model/value.js";
import { andThen, attempt, type Eventually, isPromise, mapAll } from "../../model/waiting.js";
import { Children } from "../children.js";
import { isPreprocess, shapeOf } from "./describe.js";
import {
  type Context,
  cloneWith,
  type Definition,
  failure,
  isZod,
  type Payload,
  type Run,
  type Zod,
} from "./internals.js";

const runs = new WeakMap<Zod, Run>();

/** Under Zod's own parse there is no place, and the schema runs as it is. */
export function run(schema: Zod, payload: Payload, context: Context): Eventually<Payload> {
  return context[INLAY]
    ? cached(runs, schema, () => guided(schema))(payload, context)
    : schema._zod.run(payload, context);
}

/** `run`, with an exception of the user's code turned into an issue at this place. */
export function runAt(schema: Zod, value: unknown, context: Context, place: Place): Eventually<Payload> {
  if (place.isOutput) return { value, issues: [] };
  return attempt(
    () => run(schema, { value, issues: [] }, { ...context, [INLAY]: place }),
    (error) => {
      if (endsLoad(error)) throw error;
      if (!context.async && /Promise during synchronous parse/.test(String(error))) throw asyncSchemaFault();
      const { finding } = place.threw(error);
      return failure({ value, issues: [] }, finding.message, { finding, isThrown: true });
    },
  );
}

/** Runs a schema on a value that user code has seen first, converting it as a load does. */
export function validateAgain(schema: Zod, payload: Payload, context: Context): Eventually<Payload> {
  const place = context[INLAY];
  if (!place) return run(schema, payload, context);
  const rebuilt = place.rebuild(shapeOf(schema), payload.value, context.async === true, (value, inner) =>
    run(schema, { value, issues: payload.issues }, { ...context, [INLAY]: inner }),
  );
  return andThen(rebuilt, ({ result, faults }) =>
    faults.reduce((all, finding) => failure(all, finding.message, { finding }), result),
  );
}

/** A proxy with all the fields of `schema`, but another `run`. */
function standIn(schema: Zod, instead: Run): Zod {
  return Object.create(schema, { _zod: { value: Object.create(schema._zod, { run: { value: instead } }) } });
}

const runOf = (schema: Zod) => (payload: Payload, context: Context) => schema._zod.run(payload, context);
const inPlace = (schema: Zod) => standIn(schema, (payload, context) => run(schema, payload, context));

const LEAVES = /^(?:string|number|boolean|bigint|date|literal|enum|null|any|unknown|never)$/;

/** Whether a schema runs no code of the user's and cannot refuse a default, so that it needs no place. */
function isPlain({ _zod: { def } }: Zod): boolean {
  if (def.checks?.length || "check" in def || def[INLAY]?.helper) return false;
  return def.innerType ? /^(?:optional|nullable)$/.test(def.type) && isPlain(def.innerType) : LEAVES.test(def.type);
}

function guided(schema: Zod): Run {
  const { def } = schema._zod;

  const { innerType, left, right, options, out } = def;
  if (def[INLAY]?.helper || isPlain(schema)) return runOf(schema);
  if (innerType) return runOf(cloneWith(schema, { innerType: inPlace(innerType) }));
  if (left && right) return runOf(cloneWith(schema, { left: inPlace(left), right: inPlace(right) }));
  if (def.in && out) {
    const next = isPreprocess(def)
      ? standIn(out, (payload, context) => validateAgain(out, payload, context))
      : inPlace(out);
    return runOf(cloneWith(schema, { in: inPlace(def.in), out: next }));
  }
  if (options)
    return withParse(cloneWith(schema, { options: options.map(inPlace) }), (own) => unionParse(schema, options, own));
  if (def.type === "lazy")
    return withParse(cloneWith(schema, {}), (own) => (payload, context) => {
      const inner = schema._zod.innerType;
      return inner ? run(inner, payload, context) : own(payload, context);
    });
  return def.shape || def.element || def.items || def.valueType ? containerRun(schema) : runOf(schema);
}

/** Replaces what a copy does before its checks. With no checks, that is all that it does. */
function withParse(copy: Zod, change: (own: Run) => Run): Run {
  const parse = change(copy._zod.parse);
  if (!copy._zod.def.checks?.length) return parse;
  copy._zod.parse = parse;
  return (payload, context) => copy._zod.run(payload, context);
}

const hasThrown = ({ issues }: Payload) => issues.some((issue) => issue[INLAY]?.isThrown);

function unionParse(schema: Zod, options: readonly Zod[], unguided: Run): Run {
  const { discriminator, error } = schema._zod.def;
  return (payload, context) => {
    const tried = context[INLAY]?.choose<Payload>(options, payload.value, {
      run: (option, value, place) => (isZod(option) ? runAt(option, value, context, place) : payload),
      passed: (result) => result.issues.length === 0 || hasThrown(result),
    });
    if (!tried) return unguided(payload, context);
    return andThen(tried, (results) => {
      const [first, second] = results;
      const standsAlone = first && !second && (first.issues.length === 0 || !error || hasThrown(first));
      if (first && (discriminator !== undefined || standsAlone)) return first;
      // Let Zod build the union's issue, from stub branches that replay these results.
      const wrongType: Payload = { value: undefined, issues: [{ code: "invalid_type" }] };
      const replays = [...results, wrongType].map((result) => standIn(schema, () => result));
      return cloneWith(schema, { options: replays, checks: [] })._zod.run(payload, context);
    });
  };
}

/** A container's context, on its way to the stand-ins. */
interface ContainerContext extends Context {
  readonly children: Children;
}

function containerRun(schema: Zod): Run {
  const child = (inner: Zod, keyOf: (children: Children, value: unknown) => Key, isEndless = false) =>
    standIn(inner, (payload, context) => {
      // The container below hands its own context to its children.
      const { children } = context as ContainerContext;
      const key = keyOf(children, payload.value);
      if (isEndless && children.hasEnough) return payload;
      const before = children.issueCount;
      const result = isPlain(inner)
        ? inner._zod.run(payload, context)
        : runAt(inner, payload.value, context, children.at(key));
      if (!isPromise(result)) children.count(before, result.issues.length);
      return result;
    });
  const { shape, catchall, element, items, rest, keyType, valueType } = schema._zod.def;
  const changes: Partial<Definition> = {
    ...(shape && { shape: mapValues(shape, (entry, name) => (isPlain(entry) ? entry : child(entry, () => name))) }),
    ...(catchall && { catchall: child(catchall, (children) => children.nextKey(shapeOf(schema)), true) }),
    ...(element && { element: child(element, (children) => children.nextIndex(0), true) }),
    ...(items && { items: items.map((item, index) => child(item, () => index)) }),
    ...(rest && { rest: child(rest, (children) => children.nextIndex(items?.length ?? 0), true) }),
    ...(keyType && { keyType: child(keyType, (children, name) => children.noteKey(name)) }),
    ...(valueType && {
      valueType: child(valueType, (children) => (keyType ? children.notedKey : children.nextIndex(0)), true),
    }),
  };
  const copy = cloneWith(schema, changes);
  return (payload, context) => {
    const place = context[INLAY];
    const inner: ContainerContext | undefined = place && { ...context, children: new Children(place, payload.value) };
    if (!inner) return schema._zod.run(payload, context);
    const { value } = payload;
    if (!items || !context.async || !Array.isArray(value)) return copy._zod.run(payload, inner);
    // In async mode Zod puts a tuple's results at the wrong indexes, so await the items first and replay them.
    const runItem = (item: unknown, index: number) =>
      (changes.items?.[index] ?? changes.rest)?._zod.run({ value: item, issues: [] }, inner);
    return andThen(mapAll(value, runItem), (results) => {
      let next = 0;
      const replay = (item: Zod) => standIn(item, (given) => results[next++] ?? given);
      const replays = (changes.items ?? []).map((item, index) => (index < value.length ? replay(item) : item));
      return cloneWith(schema, { items: replays, rest: rest ? replay(rest) : null })._zod.run(payload, inner);
    });
  };
}
