// A container's variables, in the kubelet's order: each `envFrom`, then each `env`. A later one wins.

import type { SuppliedVariable } from "../../inspection/index.js";
import { inline } from "../../model/issues/wording.js";
import type { Node } from "../node.js";
import type { Supply } from "../supply.js";
import type { Entry, Store } from "./objects.js";
import { isText, MUST_BE_TEXT, take } from "./objects.js";

export type StoreOf = (kind: "ConfigMap" | "Secret", name: Node) => Store;
export type Variables = Map<string, SuppliedVariable>;

/** The image's own variables are not among these, since `$(NAME)` cannot read them. */
export function variablesOf(container: Node, storeOf: StoreOf, supply: Supply): Variables {
  const variables: Variables = new Map();
  for (const source of container.get("envFrom").items) {
    const prefix = source.get("prefix").text ?? "";
    const isSecret = source.get("secretRef").exists;
    const store = storeOf(
      isSecret ? "Secret" : "ConfigMap",
      source.get(isSecret ? "secretRef" : "configMapRef", "name"),
    );
    if (store.isOpen) supply.openSets.push({ prefix, source: store.label });
    for (const key of store.entries.keys()) {
      const entry = take(store, key, source, true, supply);
      if (entry && !entry.isForMounts) variables.set(prefix + key, fromEntry(entry, store));
    }
  }
  for (const item of container.get("env").items) {
    const variable = variableOf(item, variables, storeOf, supply);
    if (variable) variables.set(item.get("name").text ?? "", variable);
  }
  return variables;
}

function fromEntry({ content, node }: Entry, { label, isSecret }: Store): SuppliedVariable {
  return {
    value: content === undefined ? undefined : Buffer.from(content).toString(),
    isSecret,
    source: label,
    spot: () => node.spot(),
  };
}

/** `undefined` for an optional key that is not there, which leaves an earlier value as it is. */
function variableOf(item: Node, earlier: Variables, storeOf: StoreOf, supply: Supply): SuppliedVariable | undefined {
  const value = item.get("value");
  const [kind, reference] = item.get("valueFrom").entries.find(([, node]) => node.exists) ?? [];
  if (!isText(value))
    supply.fail("invalid", `the value of ${inline(item.get("name").text ?? "")} ${MUST_BE_TEXT}`, value.spot());
  if (value.text || !reference) return { ...expanded(value.text ?? "", earlier, supply), spot: () => value.spot() };
  if (kind !== "secretKeyRef" && kind !== "configMapKeyRef")
    return { value: undefined, isSecret: false, source: inline(kind ?? ""), spot: () => reference.spot() };

  const whole = storeOf(kind === "secretKeyRef" ? "Secret" : "ConfigMap", reference.get("name"));
  const store = { ...whole, entries: new Map([...whole.entries].filter(([, entry]) => !entry.isForMounts)) };
  const key = reference.get("key");
  const entry = take(store, key.text ?? "", key, reference.get("optional").value === true, supply);
  if (entry) return fromEntry(entry, store);
  // A key that is required and missing has its fault, and should not get a second one from the load.
  return reference.get("optional").value === true
    ? undefined
    : { value: undefined, isSecret: false, source: store.label, spot: () => key.spot() };
}

/** The kubelet also fills in the variables that it makes for each Service. */
const OF_A_SERVICE = /_SERVICE_(?:HOST|PORT)(?:_|$)/;

/** Fills in each `$(NAME)` that is set earlier. Any other stays as it is, and `$$` is one `$`. */
export function expanded(text: string, earlier: Variables, { openSets }: Supply): Omit<SuppliedVariable, "spot"> {
  let isSecret = false;
  let unknown: string | undefined;
  const value = text.replace(/\$\$|\$\(([^)]*)\)/g, (written, name: string | undefined) => {
    if (name === undefined) return "$";
    const variable = earlier.get(name);
    isSecret ||= variable?.isSecret === true;
    if (variable?.value !== undefined) return variable.value;
    const open = /^[\w.-]+$/.test(name) ? openSets.find(({ prefix }) => name.startsWith(prefix)) : undefined;
    unknown ??= variable?.source ?? open?.source ?? (OF_A_SERVICE.test(name) ? "a Service" : undefined);
    return written;
  });
  return { value: unknown === undefined ? value : undefined, isSecret, source: unknown ?? "the manifest" };
}
