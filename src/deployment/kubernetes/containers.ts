import { inline } from "../../model/issues/wording.js";
import type { Container } from "../choose.js";
import type { Node } from "../node.js";
import { addMounts } from "./mounts.js";
import type { Objects } from "./objects.js";
import { namespaceOf } from "./objects.js";
import type { StoreOf } from "./variables.js";
import { variablesOf } from "./variables.js";

/** Where a pod's spec stands: in a workload, in a CronJob, in a PodTemplate, and in a bare Pod. */
const POD_SPECS = [
  ["spec", "template", "spec"],
  ["spec", "jobTemplate", "spec", "template", "spec"],
  ["template", "spec"],
  ["spec"],
];

export function containersOf(objects: Objects): Container[] {
  return objects.all.flatMap((object) => {
    const kind = object.get("kind").text ?? "";
    const paths = kind === "Pod" ? POD_SPECS : POD_SPECS.slice(0, -1);
    const pod = paths.map((path) => object.get(...path)).find((spec) => spec.get("containers").items.length > 0);
    if (!pod) return [];

    const owner = object.get("metadata", "name").text ?? object.get("metadata", "generateName").text ?? "";
    const namespace = namespaceOf(object);
    const isTest = /\btest\b/.test(object.get("metadata", "annotations", "helm.sh/hook").text ?? "");
    const storeOf: StoreOf = (storeKind, name) => objects.store(storeKind, name.text ?? "", namespace);
    const containerOf = (node: Node, isInit: boolean): Container => {
      const name = node.get("name").text ?? "";
      return {
        name,
        owners: [owner, `${kind}/${owner}`, `${namespace}/${kind}/${owner}`],
        label: inline(`${kind} ${owner}, ${isInit ? "init container" : "container"} ${name}`),
        isMinor: isInit || isTest,
        node,
        addTo(supply) {
          const variables = variablesOf(node, storeOf, supply);
          addMounts(node, volumesOf(pod, object), variables, storeOf, supply);
          for (const [key, variable] of variables) supply.set(key, variable);
          supply.workingDir = node.get("workingDir").text;
        },
      };
    };
    return [
      ...pod.get("containers").items.map((node) => containerOf(node, false)),
      ...pod.get("initContainers").items.map((node) => containerOf(node, true)),
    ];
  });
}

/** By name. A StatefulSet has its claims as volumes too. */
function volumesOf(pod: Node, workload: Node): Map<string | undefined, Node> {
  const claims = workload
    .get("spec", "volumeClaimTemplates")
    .items.map((claim) => [claim.get("metadata", "name").text, claim] as const);
  return new Map([...claims, ...pod.get("volumes").items.map((volume) => [volume.get("name").text, volume] as const)]);
}
