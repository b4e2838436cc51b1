// Reads what a deployment gives a container, for `inlay check --deployment`.

import { resolve } from "node:path";
import { ignoredAmong, knownToBeIgnored, repositoryRoot } from "../git/git.js";
import type { DeploymentEntry, Destination } from "../inspection/index.js";
import { nearestPackage, workspaceAround } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { listed, shortPath } from "../model/issues/wording.js";
import { cached } from "../model/value.js";
import { choose } from "./choose.js";
import { servicesOf } from "./compose/services.js";
import type { Input } from "./input.js";
import { contentOf, fileInput, PIPE_IT, programInput, standardInput } from "./input.js";
import { containersOf } from "./kubernetes/containers.js";
import { Objects } from "./kubernetes/objects.js";
import { addLines } from "./lines.js";
import { Supply } from "./supply.js";

/** `files` are as they were typed in `cwd`, and `-` is standard input. */
export async function destinationOfFiles(
  files: readonly string[],
  container: string | undefined,
  cwd: string,
): Promise<Destination> {
  if (files.indexOf("-") !== files.lastIndexOf("-")) throw new UsageError("standard input can be named only once");
  const inputs: Input[] = [];
  for (const file of files) inputs.push(file === "-" ? await standardInput(cwd) : fileInput(resolve(cwd, file)));
  return destinationOf(inputs, container, cwd);
}

/** For one of the `deployments` in the package.json of `folder`. */
export function destinationOfEntry({ file = [], run, container }: DeploymentEntry, folder: string): Destination {
  const inputs = [file].flat().map((one) => fileInput(resolve(folder, one)));
  return destinationOf(run ? [...inputs, programInput(run, folder)] : inputs, container, folder);
}

function destinationOf(inputs: readonly Input[], wanted: string | undefined, cwd: string): Destination {
  const contents = inputs.map(contentOf);
  const repository = repositoryAround(cwd);
  const supply = new Supply(repository);
  const lists = contents.filter((content) => content.kind === "lines");
  for (const { input } of lists) addLines(input, supply);

  const [first] = lists;
  if (first && lists.length === contents.length) {
    if (wanted !== undefined)
      throw new UsageError("--container picks from manifests, and these are only lines of NAME=value");
    const label = `the variables of ${listed(
      lists.map(({ input }) => shortPath(input.name, cwd)),
      "and",
    )}`;
    return supply.destination(label, () => ({ file: first.input.name, line: 1, column: 1 }));
  }

  const composed = contents.filter((content) => content.kind === "compose");
  if (composed.length > 1) throw new UsageError(`several Compose files have to be merged; ${PIPE_IT}`);
  const objects = new Objects(contents.flatMap((content) => (content.kind === "kubernetes" ? content.documents : [])));
  const container = choose([...containersOf(objects), ...composed.flatMap(servicesOf)], wanted);
  // Every container has this, and only its runtime knows the value.
  supply.set("HOSTNAME", {
    value: undefined,
    isSecret: false,
    source: "the container's runtime",
    spot: () => container.node.spot(),
  });
  container.addTo(supply);
  return supply.destination(container.label, () => container.node.spot());
}

/** Outside a repository, the workspace or the package stands for what an image is built from. */
function repositoryAround(cwd: string): Destination["repository"] {
  const root = repositoryRoot(cwd) ?? workspaceAround(cwd)?.root ?? nearestPackage(cwd) ?? cwd;
  const answers = new Map<string, boolean>();
  return {
    root,
    ignores: (path) => cached(answers, path, () => ignoredAmong([path]).length > 0),
    knownToBeIgnored,
  };
}
