// program.cjs is program.mjs with `require` in the place of `import`.
const { program } = require("./program.cjs");

test("the program runs", async () => {
  expect(await program()).toBe(process.env.EXPECTED);
});
