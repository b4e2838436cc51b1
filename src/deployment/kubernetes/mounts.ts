import { posix } from "node:path";
import type { MountedFile } from "../../inspection/index.js";
import { inline } from "../../model/issues/wording.js";
import type { Node } from "../node.js";
import type { Supply } from "../supply.js";
import type { Store } from "./objects.js";
import { take } from "./objects.js";
import type { StoreOf, Variables } from "./variables.js";
import { expanded } from "./variables.js";

/** The files of a volume, by their paths in it. */
interface Volume {
  readonly files: ReadonlyMap<string, MountedFile>;
  /** What else is in it, if it may have more files than those. */
  readonly unknown: string | undefined;
}

export function addMounts(
  container: Node,
  volumes: ReadonlyMap<string | undefined, Node>,
  variables: Variables,
  storeOf: StoreOf,
  supply: Supply,
): void {
  for (const mount of container.get("volumeMounts").items) {
    const name = mount.get("name").text ?? "";
    const at = mount.get("mountPath").text ?? "/";
    const node = volumes.get(name);
    if (!node) {
      supply.fail(
        "not-found",
        `the pod has no volume "${inline(name)}", so it would not start`,
        mount.get("name").spot(),
      );
      continue;
    }
    const { files, unknown } = volumeOf(node, `the volume ${inline(name)}`, storeOf, supply);
    const part = mount.get("subPath").text ?? expanded(mount.get("subPathExpr").text ?? "", variables, supply).value;
    if (part === undefined) {
      supply.mountFolder(at, `the volume ${inline(name)}`);
      continue;
    }
    const file = files.get(posix.normalize(part));
    if (file) supply.mountFile(at, file);
    else {
      // For a `subPath` that the volume lacks, the kubelet mounts an empty folder.
      supply.mountFolder(at, unknown);
      for (const [path, inner] of files) {
        const below = posix.relative(posix.join("/", part), posix.join("/", path));
        if (!below.startsWith("..")) supply.mountFile(posix.join(at, below), inner);
      }
    }
  }
}

function volumeOf(node: Node, label: string, storeOf: StoreOf, supply: Supply): Volume {
  if (node.get("projected").exists) {
    const parts = node.get("projected", "sources").items.map((source) => volumeOf(source, label, storeOf, supply));
    return {
      files: new Map(parts.flatMap(({ files }) => [...files])),
      unknown: parts.find(({ unknown }) => unknown)?.unknown,
    };
  }
  const configMap = node.get("configMap");
  const secret = node.get("secret");
  if (configMap.exists) return filesOfStore(storeOf("ConfigMap", configMap.get("name")), configMap, supply);
  // A projected Secret has `name`, and one that is a volume by itself `secretName`.
  if (secret.exists)
    return filesOfStore(
      storeOf("Secret", secret.get(secret.get("name").exists ? "name" : "secretName")),
      secret,
      supply,
    );

  const made = [
    ...node.get("downwardAPI", "items").items,
    node.get("serviceAccountToken"),
    node.get("clusterTrustBundle"),
  ].filter(({ exists }) => exists);
  const unknownFile = (item: Node): MountedFile => ({
    content: undefined,
    isSecret: true,
    source: label,
    spot: () => item.spot(),
  });
  const files = new Map(made.map((item) => [posix.normalize(item.get("path").text ?? ""), unknownFile(item)]));
  return { files, unknown: made.length > 0 ? undefined : label };
}

/** With `items`, only those keys are mounted, each at its own path. */
function filesOfStore(store: Store, source: Node, supply: Supply): Volume {
  const { items } = source.get("items");
  const wanted =
    items.length > 0
      ? items.map((item) => ({
          key: item.get("key").text ?? "",
          path: item.get("path").text ?? "",
          asker: item.get("key"),
        }))
      : [...store.entries.keys()].map((key) => ({ key, path: key, asker: source }));
  const files = new Map<string, MountedFile>();
  for (const { key, path, asker } of wanted) {
    const entry = take(store, key, asker, source.get("optional").value === true, supply);
    if (!entry) continue;
    const { content, node } = entry;
    const spot = (line: number, column: number) =>
      typeof content === "string" ? node.spotWithin(line, column) : node.spot();
    files.set(posix.normalize(path), { content, isSecret: store.isSecret, source: store.label, spot });
  }
  return { files, unknown: store.isOpen && items.length === 0 ? store.label : undefined };
}
