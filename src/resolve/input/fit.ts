/** How well a value, with all that is in it, suits a shape, by type alone. It decides the order of a union's branches. */
export interface Fit {
  /** How many values the schema is sure to refuse. */
  readonly misfits: number;
  /** The loader itself has found a fault, such as a variable that is not set. */
  readonly hasFault: boolean;
  /** A typed value was left as written, though it could be converted: `"80"` in JSON, for a number. */
  readonly withheld: boolean;
  /** A conversion that is only a last resort: `80` became `"80"`, or JSON for an object became a list of one. */
  readonly strained: boolean;
  /** A key has no place in the shape. */
  readonly dropped: boolean;
  /** An absent section was taken for `{}`. */
  readonly invented: boolean;
}

export const PERFECT: Fit = {
  misfits: 0,
  hasFault: false,
  withheld: false,
  strained: false,
  dropped: false,
  invented: false,
};

/** The fit of two parts together: misfits add up, and a flag of either holds for both. */
export function combined(fit: Fit, part: Partial<Fit>): Fit {
  if (part === PERFECT) return fit;
  const flags = Object.fromEntries(Object.entries(part).filter(([, isSet]) => isSet === true));
  return { ...fit, ...flags, misfits: fit.misfits + (part.misfits ?? 0) };
}

/**
 * A branch's precedence; the lowest is tried first, and equals keep the schema's order. For JSON's `"80"` and
 * `number | string`, the string takes it as written (0) and so beats the number, which has to convert it (2).
 */
export function rankOf({ strained, invented, dropped }: Fit, isConverted: boolean): number {
  const isGuess = isConverted && invented && dropped;
  return (isGuess ? 4 : isConverted ? 2 : 0) + Number(strained);
}
