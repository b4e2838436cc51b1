import { UsageError } from "../../model/issues/faults.js";
import { checkMany } from "../check/many.js";
import { checkDeployment, checkHere } from "../check/one.js";
import { type Command, OFFLINE } from "../command.js";

export const check: Command = {
  summary: "Validate the config",
  flags: {
    strict: { help: "fail on warnings too" },
    offline: OFFLINE,
    "each-profile": { help: "check with no profile and then with each one, without local files" },
    workspaces: { help: 'do that for every package of the workspace that has the "inlay" key' },
    deployment: {
      value: "file",
      isList: true,
      help: "check with the variables and mounts of Kubernetes objects, a Compose file or NAME=value lines; - is standard input",
    },
    container: { value: "name", help: "the container or Compose service to check, or workload/container" },
    format: { value: "format", choices: ["text", "github"], help: "text (default), or github for annotations" },
  },
  example: "inlay check --each-profile --offline --strict",
  run(invocation) {
    const { flags } = invocation;
    const isMany = flags["each-profile"] || flags.workspaces;
    if (flags.container && !flags.deployment) throw new UsageError("--container picks from what --deployment names");
    if (!flags.deployment) return isMany ? checkMany(invocation) : checkHere(invocation);
    if (isMany)
      throw new UsageError('to check deployments beside every profile, list them under "deployments" in package.json');
    if (flags.profile)
      throw new UsageError("a deployment has the profile of its own NODE_ENV, so --deployment takes no --profile");
    return checkDeployment(invocation);
  },
};
