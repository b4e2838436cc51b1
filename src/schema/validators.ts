import type { InferInput, InferOutput } from "valibot";
import { andThen, attempt, type Eventually, isPromise } from "../base/waiting.js";
import { Abort, messageOf } from "../report/finding.js";
import {
  type AnySchema,
  type Dataset,
  type Hook,
  type Node,
  nodeOf,
  type RunConfig,
  run,
  type SchemaIssue,
} from "../shape/valibot.js";
import { type Site, siteIn, type ValidatorInfo } from "../validate/site.js";
import { type Around, defineSchema, failed, passed, type Schema } from "./define.js";

export interface ValidatorOptions {
  /** Describes the input in the exported JSON Schema. It validates nothing. */
  readonly jsonSchemaInput?: AnySchema | undefined;
}

/** Whether a function's result makes the schema async. A function that only throws, or gives `any`, does not. */
type IsAsync<Result> = [Result] extends [never]
  ? false
  : 0 extends 1 & Result
    ? false
    : Result extends PromiseLike<unknown>
      ? true
      : false;

type Next<Inner extends AnySchema> = (
  value: unknown,
) => Inner["async"] extends true ? Promise<InferOutput<Inner>> : InferOutput<Inner>;

/** Runs `fn` on the raw value, then coerces and validates what it returns. */
export function before<Inner extends AnySchema, Result>(
  schema: Inner,
  fn: (value: unknown, info: ValidatorInfo) => Result,
  options: ValidatorOptions = {},
): Around<Inner, unknown, InferOutput<Inner>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "before", inner, ...inputOf(options) }, fn, (value, { info, call, validate }) =>
    andThen(
      call(() => fn(value, info)),
      (result) => (result.issues ? result : validate(inner, result.value)),
    ),
  );
}

/** Runs `fn` on the valid value. What it returns is the output. */
export function after<Inner extends AnySchema, Result>(
  schema: Inner,
  fn: (value: InferOutput<Inner>, info: ValidatorInfo) => Result,
): Around<Inner, InferInput<Inner>, Awaited<Result>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "after", inner }, fn, (value, { info, call, config }) =>
    andThen(run(inner, value, config), (result) =>
      result.issues ? { ...result, typed: false } : call(() => fn(result.value, info)),
    ),
  );
}

/** Lets `fn` choose whether and how to validate. `next(value)` gives the inner schema's output, or throws. */
export function wrap<Inner extends AnySchema, Result>(
  schema: Inner,
  fn: (value: unknown, next: Next<Inner>, info: ValidatorInfo) => Result,
  options: ValidatorOptions = {},
): Around<Inner, unknown, Awaited<Result>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "wrap", inner, ...inputOf(options) }, fn, (value, { info, call, validate }) => {
    const next = (given: unknown) =>
      andThen(validate(inner, given), (result) => {
        if (result.issues) throw new InnerFailure(result.issues);
        return result.value;
      });
    // `next` gives a promise exactly when the inner schema is async.
    return call(() => fn(value, next as Next<Inner>, info));
  });
}

/** Makes `fn` the whole validation: it returns the output, or throws. */
export function plain<Result>(
  fn: (value: unknown, info: ValidatorInfo) => Result,
  options: ValidatorOptions = {},
): Schema<unknown, Awaited<Result>, IsAsync<Result>> {
  return validator({ kind: "plain", ...inputOf(options) }, fn, (value, { info, call }) => call(() => fn(value, info)));
}

function inputOf({ jsonSchemaInput }: ValidatorOptions): { jsonSchemaInput: Node | undefined } {
  return { jsonSchemaInput: jsonSchemaInput && nodeOf(jsonSchemaInput) };
}

/** What `next` throws. If it comes back out of the user's function, its issues are reported as they are. */
class InnerFailure extends Error {
  constructor(readonly issues: SchemaIssue[]) {
    super(issues[0]?.message);
  }
}

interface Tools {
  readonly info: ValidatorInfo;
  readonly config: RunConfig;
  /** Runs the user's function, and turns what it throws into an issue. */
  call(work: () => unknown): Eventually<Dataset>;
  validate(schema: Node, value: unknown): Eventually<Dataset>;
}

const OUTSIDE_A_LOAD: ValidatorInfo = {
  path: [],
  key: undefined,
  origin: undefined,
  context: undefined,
  data: undefined,
};

function validator<Made>(hook: Hook, fn: unknown, body: (value: unknown, tools: Tools) => Eventually<Dataset>): Made {
  if (typeof fn !== "function") throw new TypeError(`${hook.kind}() needs a function`);
  const async =
    ("inner" in hook && hook.inner.async === true) || Reflect.get(fn, Symbol.toStringTag) === "AsyncFunction";
  return defineSchema(hook, async, (value, config) => {
    const site: Site | undefined = siteIn(config, value);
    const finish = (result: unknown) => {
      if (async || !isPromise(result)) return andThen(result, passed);
      Promise.resolve(result).catch(() => {});
      return failed(hook.kind, value, `the function given to ${hook.kind}() returns a promise; declare it async`, {});
    };
    const recover = (thrown: unknown): Dataset => {
      if (thrown instanceof Abort) throw thrown;
      if (thrown instanceof InnerFailure) return { typed: false, value, issues: thrown.issues };
      return failed(hook.kind, value, messageOf(thrown), { foreign: "thrown" });
    };
    return body(value, {
      config,
      info: site?.info ?? OUTSIDE_A_LOAD,
      call: (work) => attempt(() => finish(work()), recover),
      validate: (schema, given) => (site ? site.validate(schema, given, config) : run(schema, given, config)),
    });
  });
}
