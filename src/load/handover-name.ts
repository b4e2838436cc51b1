/**
 * The variable in which `inlay run` tells a program how to repeat the load that it has validated. A long text goes on
 * in `INLAY_RUN_1` and so on, since a variable's size is limited.
 */
export const HANDOVER = "INLAY_RUN";

export const handoverName = (part: number) => (part === 0 ? HANDOVER : `${HANDOVER}_${part}`);
