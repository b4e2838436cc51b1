// The process of one project. The options module is the user's code, and may print, hang or exit, so it runs only here.

import { join } from "node:path";
import type { LoadOptions } from "../index.js";
import { projectIn, recipeOf, redactByLooks, Setup } from "../inspection/index.js";
import { messageOf } from "../model/issues/finding.js";
import type { View } from "./analysis.js";
import { Analysis } from "./analysis.js";
import { completionAt } from "./completion/index.js";
import { diagnosticsOf } from "./diagnostics.js";
import { hintsIn } from "./hints.js";
import { hoverAt } from "./hover.js";
import { definitionAt, linksIn, referencesAt } from "./navigation.js";
import type { Message, Question, Questions, Spot } from "./protocol.js";

/** The disk is looked at this often, or more rarely if that would take over a fiftieth of the time. */
const LOOK_EVERY = 300;

const send = (message: Message) => process.send?.(message);

async function start(folder: string): Promise<Analysis> {
  const project = projectIn(folder);
  if (!project) throw new Error('package.json has no "inlay" key');
  const setup = new Setup(recipeOf(project));
  needConfigIn(await setup.options());
  send({ modules: setup.moduleFiles });
  return new Analysis(setup);
}

function needConfigIn({ name, file, envPrefix }: LoadOptions): void {
  if (name === undefined && file === undefined && typeof envPrefix !== "string")
    throw new Error('the schema module names no config; export options such as { name: "shop", schema }');
}

function answersOf(
  analysis: Analysis,
  folder: string,
): {
  [Method in keyof Questions]: (argument: Parameters<Questions[Method]>[0]) => Promise<ReturnType<Questions[Method]>>;
} {
  /** The loads, and a file as they name it. */
  async function about(real: string): Promise<[views: View[], text: string, file: string]> {
    const views = await analysis.views();
    const file = analysis.nameOf(real);
    return [views, analysis.textOf(file), file];
  }
  /** By the protocol, a position past the end of its line is at that end. */
  async function at<Given extends Spot>(spot: Given): Promise<[views: View[], text: string, spot: Given]> {
    const [views, text, file] = await about(spot.file);
    const lines = text.split("\n");
    const line = Math.min(spot.position.line, lines.length - 1);
    const length = lines[line]?.length ?? 0;
    const character = line < spot.position.line ? length : Math.min(spot.position.character, length);
    return [views, text, { ...spot, file, position: { line, character } }];
  }
  return {
    diagnostics: async () => diagnosticsOf(analysis, await analysis.views(), join(folder, "package.json")),
    hover: (spot) => at(spot).then(([views, , own]) => hoverAt(views, own)),
    hints: (real) => about(real).then(([views, , file]) => hintsIn(views, file)),
    definition: async (spot) => definitionAt(...(await at(spot))),
    references: async (spot) => referencesAt(...(await at(spot))),
    links: async (real) => linksIn(...(await about(real))),
    completion: (spot) => at(spot).then(([, , own]) => completionAt(analysis, own)),
  };
}

const folder = process.cwd();
const started = start(folder);
/** One piece of work at a time, in order. */
let queue: Promise<unknown> = Promise.resolve();

function enqueue(work: (analysis: Analysis) => unknown): void {
  queue = queue
    .then(() => started)
    .then(work)
    .catch((error) => send({ failure: withoutSecrets(messageOf(error)) }));
}

/** With no load there is no list of secrets, so what looks like one goes, and so do the values of variables that are named like one. */
const withoutSecrets = (message: string) => redactByLooks(message, process.env);

function look(analysis: Analysis): void {
  const start = performance.now();
  if (analysis.hasChangedOnDisk()) send({ isStale: true });
  setTimeout(enqueue, Math.max(LOOK_EVERY, 50 * (performance.now() - start)), look);
}

process.on("message", ({ id, method, argument, drafts }: Question) =>
  enqueue(async (analysis) => {
    for (const [file, text] of drafts) analysis.edit(file, text);
    // `Questions` pairs each method with its argument.
    send({ id, answer: await answersOf(analysis, folder)[method](argument as never) });
  }),
);
process.on("disconnect", () => process.exit());
enqueue(look);
