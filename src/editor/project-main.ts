// The process of one project. The options module is the user's code, and may print, hang or exit, so it runs only here.
import { join } from "node:path";
import { type LoadOptions, messageOf, optionsOfProject, projectIn, redactByLooks } from "../cli/inspection/index.js";
import { Analysis } from "./analysis.js";
import { completionAt } from "./completion.js";
import { diagnosticsOf } from "./diagnostics.js";
import { hintsIn, hoverAt } from "./hover.js";
import { definitionAt, linksIn, referencesAt } from "./navigation.js";
import type { Message, Question, Questions } from "./protocol.js";

/** The disk is looked at this often, or more rarely if that would take over a fiftieth of the time. */
const LOOK_EVERY = 300;

const send = (message: Message) => process.send?.(message);

async function start(folder: string): Promise<Analysis> {
  const project = projectIn(folder);
  if (!project) throw new Error('package.json has no "inlay" key');
  const { options, files } = await optionsOfProject(project);
  needConfigIn(options);
  send({ modules: files });
  return new Analysis(options, project.profiles);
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
  const views = () => analysis.views();
  return {
    diagnostics: async () => diagnosticsOf(await views(), join(folder, "package.json")),
    hover: async (spot) => hoverAt(await views(), spot),
    hints: async (file) => hintsIn(await views(), file),
    definition: async (spot) => definitionAt(await views(), analysis.textOf(spot.file), spot),
    references: async (spot) => referencesAt(await views(), analysis.textOf(spot.file), spot),
    links: async (file) => linksIn(await views(), analysis.textOf(file), file),
    completion: (spot) => completionAt(analysis, spot),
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
