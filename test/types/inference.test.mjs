import { expect, test } from "vitest";
import { node } from "../support/project.mjs";

test("config is the schema's output type, with no annotation", () => {
  expect(node(["node_modules/typescript/bin/tsc", "-p", "test/types"])).toMatchObject({ stdout: "", status: 0 });
});
