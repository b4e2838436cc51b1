import type { InferInput, InferOutput } from "valibot";
import { run } from "../../libraries/valibot/guide.js";
import {
  type Dataset,
  failure,
  innerOf,
  type Node,
  nodeOf,
  type ValibotIssue,
} from "../../libraries/valibot/internals.js";
import { listIssues } from "../../libraries/valibot/issues.js";
import { endsLoad, messageOf } from "../../model/issues/finding.js";
import type { ValidatorInfo } from "../../model/shape/adapter.js";
import { type Helper, INLAY } from "../../model/shape/marks.js";
import { abandon, andThen, attempt, type Eventually, isPromise } from "../../model/waiting.js";
import { type Around, defineSchema, passed, type Schema, type ValibotSchema, validateAgain } from "./define.js";

/** Options of `before`, `wrap` and `plain`. */
export interface ValidatorOptions {
  /** Describes the input in the exported JSON Schema. It validates nothing. */
  readonly jsonSchemaInput?: ValibotSchema | undefined;
}

/** Whether a function's result makes the schema async. A function that only throws, or gives `any`, does not. */
type IsAsync<Result> = [Result] extends [never]
  ? false
  : 0 extends 1 & Result
    ? false
    : Result extends PromiseLike<unknown>
      ? true
      : false;

type Next<Inner extends ValibotSchema> = (
  value: unknown,
) => Inner["async"] extends true ? Promise<InferOutput<Inner>> : InferOutput<Inner>;

/** Runs `fn` on the raw value, then converts and validates what it returns. */
export function before<Inner extends ValibotSchema, Result>(
  schema: Inner,
  fn: (value: unknown, info: ValidatorInfo) => Result,
  options: ValidatorOptions = {},
): Around<Inner, unknown, InferOutput<Inner>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "before", inner, ...inputOf(options) }, fn, (value, { info, call, validate }) =>
    andThen(
      call(() => fn(value, info)),
      (result) => (result.issues ? result : validate(result.value)),
    ),
  );
}

/** Runs `fn` on the valid value. What it returns is the output. */
export function after<Inner extends ValibotSchema, Result>(
  schema: Inner,
  fn: (value: InferOutput<Inner>, info: ValidatorInfo) => Result,
): Around<Inner, InferInput<Inner>, Awaited<Result>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "after", inner }, fn, (value, { info, call, runInner }) =>
    andThen(runInner(value), (result) =>
      result.issues ? { ...result, typed: false } : call(() => fn(result.value, info)),
    ),
  );
}

/** Lets `fn` choose whether and how to validate. `next(value)` gives the inner schema's output, or throws. */
export function wrap<Inner extends ValibotSchema, Result>(
  schema: Inner,
  fn: (value: unknown, next: Next<Inner>, info: ValidatorInfo) => Result,
  options: ValidatorOptions = {},
): Around<Inner, unknown, Awaited<Result>, Inner["async"] | IsAsync<Result>> {
  const inner = nodeOf(schema);
  return validator({ kind: "wrap", inner, ...inputOf(options) }, fn, (value, { info, call, validate, fail }) => {
    const next = (given: unknown) =>
      andThen(validate(given), (result) => {
        if (result.issues) throw fail(result.issues);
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

interface Tools {
  readonly info: ValidatorInfo;
  /** Runs the user's function, and turns what it throws into an issue. */
  call(work: () => unknown): Eventually<Dataset>;
  /** Runs the inner schema on the value that the load built. */
  runInner(value: unknown): Eventually<Dataset>;
  /** Runs the inner schema on a value that the user's function has seen. */
  validate(value: unknown): Eventually<Dataset>;
  /** What `next` throws. If it comes back out of the user's function, the issues are reported as they are. */
  fail(issues: ValibotIssue[]): unknown;
}

const OUTSIDE_A_LOAD: ValidatorInfo = {
  path: [],
  key: undefined,
  origin: undefined,
  context: undefined,
  data: undefined,
};

function validator<Made>(
  helper: Helper<Node>,
  fn: unknown,
  body: (value: unknown, tools: Tools) => Eventually<Dataset>,
): Made {
  const { kind } = helper;
  if (typeof fn !== "function") throw new TypeError(`${kind}() needs a function`);
  const inner = "inner" in helper ? helper.inner : undefined;
  const async = inner?.async === true || Reflect.get(fn, Symbol.toStringTag) === "AsyncFunction";
  return defineSchema(helper, async, (value, config, self) => {
    const failures = new Map<unknown, ValibotIssue[]>();
    const finish = (result: unknown) => {
      if (async || !isPromise(result)) return andThen(result, passed);
      abandon(result);
      return failure(kind, value, `the function given to ${kind}() returns a promise; declare it async`, {});
    };
    const recover = (thrown: unknown): Dataset => {
      if (endsLoad(thrown)) throw thrown;
      const issues = failures.get(thrown);
      return issues ? { typed: false, value, issues } : failure(kind, value, messageOf(thrown), { wording: "thrown" });
    };
    return body(value, {
      info: config[INLAY]?.info ?? OUTSIDE_A_LOAD,
      call: (work) => attempt(() => finish(work()), recover),
      runInner: (given) => run(innerOf(self, nodeOf(inner)), { value: given }, config),
      validate: (given) => validateAgain(innerOf(self, nodeOf(inner)), given, config),
      fail(issues) {
        const error = errorFor(issues, config[INLAY] !== undefined);
        failures.set(error, issues);
        return error;
      },
    });
  });
}

/** An exception from inside is handed on as it is, and is then the user's function's to deal with. */
function errorFor(issues: readonly ValibotIssue[], inLoad: boolean): unknown {
  const exceptions = issues.flatMap((issue) => issue[INLAY]?.thrown ?? []);
  for (const thrown of exceptions) thrown.caught = true;
  if (exceptions[0]) return exceptions[0].error;
  return new Error((inLoad ? listIssues(issues.slice(0, 1)) : issues)[0]?.message);
}
