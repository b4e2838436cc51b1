/** The command line is at fault, not the config. Exit code 2. */
export class UsageError extends Error {}

/** The config is good, but the command cannot do its job with it. Exit code 1. */
export class Refusal extends Error {}

/** A program cannot be started with a value of this size. */
export class TooLarge extends Refusal {}
