// The process that checks one package of a workspace apart from the others. It writes its answer to descriptor 3.

import { createWriteStream } from "node:fs";
import type { Recipe } from "../../inspection/index.js";
import { Setup } from "../../inspection/index.js";
import { how, runToEnd } from "../lifetime.js";
import { failedCheck } from "./checked.js";
import { checkProject } from "./project.js";

const { recipe, isStrict }: { recipe: Recipe; isStrict: boolean } = JSON.parse(process.argv[2] ?? "");

runToEnd(async () => {
  const checks = await checkProject(new Setup(recipe, how), isStrict).catch((error) => [
    failedCheck(error, recipe.cwd),
  ]);
  await new Promise<void>((resolve) => createWriteStream("", { fd: 3 }).end(JSON.stringify(checks), resolve));
  return 0;
});
