import { own } from "../../model/value.js";
import type { Binding, EsSource } from "./es-source.js";

/** What one module offers to `import`. */
export interface Imported {
  readonly namespace: object;
  readonly isEs: boolean;
}

export function emptyNamespace(): object {
  return Object.create(null, { [Symbol.toStringTag]: { value: "Module" } });
}

export function defineGetter(target: object, name: string, get: () => unknown): void {
  Object.defineProperty(target, name, { get, enumerable: true, configurable: true });
}

/** As in Node, a CommonJS module's default is its `module.exports`. TypeScript looks inside one that was compiled from ES. */
export function asSeenBy(importer: string, { namespace, isEs }: Imported): object {
  const exports = isEs || !/\.[cm]?tsx?$/i.test(importer) ? undefined : own(namespace, "default");
  const isCompiled = own(exports, "__esModule") && own(exports, "default") !== undefined;
  return isCompiled ? Object(exports) : namespace;
}

/** Gives a module its imported names, and its namespace the names that it exports from others. All stay live. */
export function bind(es: EsSource, scope: object, namespace: object, seen: (specifier: string) => object): void {
  const getter =
    ({ specifier, imported }: Binding) =>
    () =>
      imported === undefined ? seen(specifier) : Reflect.get(seen(specifier), imported);
  for (const binding of es.imports) defineGetter(scope, binding.name, getter(binding));
  for (const binding of es.reexports) defineGetter(namespace, binding.name, getter(binding));
}

/** Adds what `export * from` brings, and puts the names in the order that Node has them in. */
export function complete(es: EsSource, namespace: object, seen: (specifier: string) => object): void {
  for (const other of es.stars.map(seen)) {
    for (const name of Object.keys(other))
      if (name !== "default" && !(name in namespace)) defineGetter(namespace, name, () => Reflect.get(other, name));
  }
  for (const name of Object.keys(namespace).sort()) {
    const descriptor = Object.getOwnPropertyDescriptor(namespace, name) ?? {};
    Reflect.deleteProperty(namespace, name);
    Object.defineProperty(namespace, name, descriptor);
  }
}
