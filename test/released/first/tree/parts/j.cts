export = { kind: "cts" as string };
