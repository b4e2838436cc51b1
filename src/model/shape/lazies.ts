import { asyncSchemaFault } from "../issues/finding.js";
import { cached } from "../value.js";
import { andThen, type Eventually, isPromise, outcomeOf } from "../waiting.js";
import { CHECKED, type Lazy, type Shape, withTraitsOf } from "./shape.js";

/** What a lazy shape stands for. */
export interface Resolved {
  readonly shape: Shape;
  /** What each function on the way gave, by its `Lazy.id`, so that the run need not call it again. */
  readonly schemas: ReadonlyMap<unknown, unknown>;
}

/** Calls the functions of one load's lazy schemas, and remembers the answers that do not depend on a value. */
export class Lazies {
  readonly resolved = new Map<Shape, Eventually<Resolved>>();
  /** The schema that each function gave, by its `Lazy.id`. */
  readonly schemas = new Map<unknown, unknown>();
  readonly #calls = new Map<unknown, Eventually<Answer>>();

  constructor(
    private readonly canWait: boolean,
    private readonly onLateAnswer: () => void,
  ) {}

  follow(shape: Shape, lazy: Lazy, input: (() => unknown) | undefined): Eventually<Resolved> {
    if (input && lazy.usesInput) return this.#through(shape, lazy, this.#call(lazy, input()), input);
    const step = this.resolved.get(shape) ?? this.#remember(shape, lazy);
    return andThen(step, (first) => this.#further(first, input));
  }

  #remember(shape: Shape, lazy: Lazy): Eventually<Resolved> {
    const call = cached(this.#calls, lazy.id, () => this.#call(lazy, undefined));
    const step = andThen(call, (inner) => {
      const resolved = stepOf(shape, lazy, inner);
      this.resolved.set(shape, resolved);
      if (!lazy.usesInput) this.schemas.set(lazy.id, inner.schema);
      if (isPromise(call)) this.onLateAnswer();
      return resolved;
    });
    this.resolved.set(shape, step);
    return step;
  }

  #through(shape: Shape, lazy: Lazy, call: Eventually<Answer>, input: () => unknown): Eventually<Resolved> {
    return andThen(call, (inner) => this.#further(stepOf(shape, lazy, inner), input));
  }

  #further(first: Resolved, input: (() => unknown) | undefined): Eventually<Resolved> {
    if (!first.shape.lazy) return first;
    return andThen(this.follow(first.shape, first.shape.lazy, input), ({ shape, schemas }) => ({
      shape,
      schemas: new Map([...first.schemas, ...schemas]),
    }));
  }

  #call(lazy: Lazy, input: unknown): Eventually<Answer> {
    return andThen(
      outcomeOf(() => lazy.get(input), this.canWait),
      (outcome) => {
        if (outcome.state === "refused") throw asyncSchemaFault();
        // A function that throws will do so again in validation, where that is reported.
        return { schema: outcome.state === "done" ? outcome.value : undefined };
      },
    );
  }
}

interface Answer {
  readonly schema: unknown;
}

function stepOf(outer: Shape, lazy: Lazy, { schema }: Answer): Resolved {
  const shape = schema === undefined ? CHECKED : lazy.describe(schema);
  return { shape: withTraitsOf(outer, shape), schemas: new Map([[lazy.id, schema]]) };
}
