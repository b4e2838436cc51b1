export const kind: string = "mts";
