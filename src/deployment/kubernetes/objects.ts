import { nearest } from "../../model/issues/nearest.js";
import { didYouMean, inline } from "../../model/issues/wording.js";
import type { Node } from "../node.js";
import type { Supply } from "../supply.js";

/** One key of a ConfigMap or a Secret. */
export interface Entry {
  /** `undefined` if only its name is known. */
  readonly content: string | Uint8Array | undefined;
  /** A ConfigMap's `binaryData` can be mounted, and gives no variable. */
  readonly isForMounts?: boolean;
  /** Why the cluster would refuse it. */
  readonly fault?: string | undefined;
  readonly node: Node;
}

/** A ConfigMap or a Secret, as far as the input knows it. */
export interface Store {
  /** As in "the Secret db". */
  readonly label: string;
  readonly isSecret: boolean;
  readonly entries: ReadonlyMap<string, Entry>;
  /** It may have other keys than those. */
  readonly isOpen: boolean;
}

export const namespaceOf = (object: Node) => object.get("metadata", "namespace").text ?? "default";

/** The objects of the input, with each `List` taken apart. */
export class Objects {
  readonly all: readonly Node[];

  constructor(documents: readonly Node[]) {
    const flat = (node: Node): Node[] =>
      node.get("kind").text?.endsWith("List") ? node.get("items").items.flatMap(flat) : [node];
    this.all = documents.flatMap(flat);
  }

  /** One that is not in the input is taken to be in the cluster, with any keys. */
  store(kind: "ConfigMap" | "Secret", name: string, namespace: string): Store {
    const object = this.all.findLast((one) => namespaceOf(one) === namespace && nameOfStore(one, kind) === name);
    const known = object ? contentOf(object) : { entries: [], isOpen: true };
    return {
      label: `the ${kind} ${inline(name)}`,
      isSecret: kind === "Secret",
      entries: new Map(known.entries),
      isOpen: known.isOpen,
    };
  }
}

/** The name of the store of some kind that an object is, or has a controller make. */
function nameOfStore(object: Node, wanted: string): string | undefined {
  const kind = object.get("kind").text;
  const own = object.get("metadata", "name").text;
  if (kind === wanted) return own;
  if (wanted !== "Secret") return undefined;
  if (kind === "SealedSecret") return own;
  return kind === "ExternalSecret" ? (object.get("spec", "target", "name").text ?? own) : undefined;
}

type Entries = (readonly [string, Entry])[];

function contentOf(object: Node): { entries: Entries; isOpen: boolean } {
  const each = (holder: Node, read: (node: Node) => Entry): Entries =>
    holder.entries.map(([key, node]) => [key, read(node)]);
  const spec = object.get("spec");
  switch (object.get("kind").text) {
    case "ConfigMap": {
      const binary = each(object.get("binaryData"), (node) => ({ ...fromBase64(node), isForMounts: true }));
      return { entries: [...each(object.get("data"), fromText), ...binary], isOpen: false };
    }
    case "Secret": {
      const isEncrypted = object.get("sops").exists;
      const data = each(object.get("data"), isEncrypted ? nameOnly : fromBase64);
      return {
        entries: [...data, ...each(object.get("stringData"), isEncrypted ? nameOnly : fromText)],
        isOpen: false,
      };
    }
    case "SealedSecret":
      return {
        entries: [...each(spec.get("encryptedData"), nameOnly), ...each(spec.get("template", "data"), nameOnly)],
        isOpen: false,
      };
    default: {
      // An ExternalSecret's template takes the place of the keys that it fetches, unless it is merged with them.
      const template = spec.get("target", "template");
      const made = each(template.get("data"), nameOnly);
      const hasMore = template.get("templateFrom").items.length > 0;
      if (made.length > 0 && template.get("mergePolicy").text !== "Merge") return { entries: made, isOpen: hasMore };
      const fetched: Entries = spec.get("data").items.map((item) => [item.get("secretKey").text ?? "", nameOnly(item)]);
      return { entries: [...fetched, ...made], isOpen: hasMore || spec.get("dataFrom").items.length > 0 };
    }
  }
}

const nameOnly = (node: Node): Entry => ({ content: undefined, node });

export const MUST_BE_TEXT = "must be text, or the cluster refuses it; put it in quotes";

/** Kubernetes reads YAML 1.1, which has more booleans than the YAML of a config file. */
const OLD_BOOLEAN = /^(?:[yYnN]|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF)$/;

/** Whether the cluster takes a value where it wants text. */
export function isText(node: Node): boolean {
  if (!node.exists) return true;
  return typeof node.value === "string" && !(OLD_BOOLEAN.test(node.value) && node.isBare);
}

function fromText(node: Node): Entry {
  return { content: node.text ?? "", fault: isText(node) ? undefined : MUST_BE_TEXT, node };
}

function fromBase64(node: Node): Entry {
  const text = (node.text ?? "").replace(/[\r\n]/g, "");
  const isValid = text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text);
  return isValid
    ? { content: Buffer.from(text, "base64"), node }
    : { content: undefined, fault: "is not base64, so the cluster refuses it", node };
}

/** A key of a store that a container takes. `undefined` if the store lacks it, which is a fault unless it is optional. */
export function take(store: Store, key: string, asker: Node, isOptional: boolean, supply: Supply): Entry | undefined {
  const entry = store.entries.get(key) ?? (store.isOpen ? nameOnly(asker) : undefined);
  if (entry?.fault) supply.fail("invalid", `"${inline(key)}" of ${store.label} ${entry.fault}`, entry.node.spot());
  if (!entry && !isOptional) {
    const meant = didYouMean(nearest(key, store.entries.keys()));
    supply.fail(
      "not-found",
      `${store.label} has no key "${inline(key)}", so the pod would not start${inline(meant)}`,
      asker.spot(),
    );
  }
  return entry;
}
