import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

test.each([
  ["win32", { port: 2, text: "set" }],
  ["linux", { port: 1, text: "unset" }],
])("variable names have case only outside Windows: %s", (platform, expected) => {
  const program = `
    const { loadConfigSync } = require("inlay-config");
    Object.defineProperty(process, "platform", { value: "${platform}" });
    console.log(JSON.stringify(loadConfigSync({ name: "app", env: { App_Port: "2", Region: "set" } }).config));`;
  const app = project({ "app.config.json": { port: 1, text: "${REGION:-unset}" } }).installed();
  expect(JSON.parse(app.node(["-e", program]).stdout)).toEqual(expected);
});
