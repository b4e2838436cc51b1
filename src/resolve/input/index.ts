import { once } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { build } from "./build.js";
import type { Field } from "./field.js";
import { open } from "./open.js";
import { SelfReferences } from "./self.js";
import type { InputHost, Memory, Walk } from "./walk.js";

export function startWalk(host: InputHost): Walk {
  const memory: Memory = {
    defaults: new Map(),
    included: new Map(),
    columns: new Set(),
    misfits: 0,
    notes: 0,
    overflow: undefined,
  };
  const self = once(() => {
    return new SelfReferences();
  });
  return {
    host,
    memory,
    mode: "convert",
    tried: undefined,
    askers: [],
    open(parent, key, shape, given) {
      return open(parent, key, shape, given, this);
    },
    build(field) {
      return build(field, this);
    },
    read(reference, asker) {
      return self().read(reference, asker, this);
    },
  };
}

/** Merges the layers under the schema's guidance. The root field holds the schema's input. */
export function buildInput(walk: Walk): Eventually<Field> {
  const { root, tally } = walk.host;
  const descend = () => andThen(walk.open(undefined, undefined, root.shape, root.stack), (field) => walk.build(field));
  return andThen(descend(), (first) => {
    if (!tally.needsSecondWalk()) return first;
    Object.assign(walk.memory, { columns: new Set(), misfits: 0, notes: 0, overflow: undefined });
    return descend();
  });
}
