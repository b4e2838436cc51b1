import { existsSync } from "node:fs";
import { UsageError } from "../../model/issues/faults.js";
import { inline } from "../../model/issues/wording.js";
import type { Container } from "../choose.js";
import type { ComposeFile } from "../input.js";
import { fileInput, PIPE_IT } from "../input.js";
import type { Node } from "../node.js";
import type { Supply } from "../supply.js";
import { addEnvFile, THE_SHELL } from "./env-file.js";
import { interpolate } from "./interpolation.js";
import { addComposeMounts, filled, hostPath } from "./mounts.js";

export function servicesOf(compose: ComposeFile): Container[] {
  return compose.root.get("services").entries.map(([name, node]) => ({
    name,
    owners: [],
    label: `Compose service ${inline(name)}`,
    isMinor: false,
    node,
    addTo(supply) {
      if (node.get("extends").exists) throw new UsageError(`the service ${inline(name)} extends another; ${PIPE_IT}`);
      addEnvFiles(node.get("env_file"), compose.folder, supply);
      addEnvironment(node.get("environment"), supply);
      addComposeMounts(node, compose, supply);
      supply.workingDir = filled(node.get("working_dir"));
    },
  }));
}

function addEnvFiles(files: Node, folder: string, supply: Supply): void {
  const earlier = new Map<string, string | undefined>();
  for (const item of files.text === undefined ? files.items : [files]) {
    const written = item.text === undefined ? item.get("path") : item;
    const { path, isKnown } = hostPath(written, folder, supply);
    if (!isKnown) supply.openSets.push({ prefix: "", source: `the env_file ${inline(written.text ?? "")}` });
    else if (existsSync(path)) addEnvFile(fileInput(path), item.get("format").text === "raw", supply, earlier);
    else if (item.get("required").text !== "false")
      supply.fail(
        "not-found",
        `cannot find the env_file ${inline(written.text ?? "")}, so the service would not start`,
        written.spot(),
      );
  }
}

/** A name with no value is taken from the shell. */
function addEnvironment(environment: Node, supply: Supply): void {
  const set = (name: string, text: string | undefined, node: Node) =>
    supply.set(name, {
      value: text === undefined ? undefined : interpolate(text),
      isSecret: false,
      source: THE_SHELL,
      spot: () => node.spot(),
    });
  for (const [name, node] of environment.entries) set(name, node.text, node);
  for (const node of environment.items) {
    const [, written = "", text] = /^([^=]*)(?:=(.*))?$/s.exec(node.text ?? "") ?? [];
    const name = interpolate(written);
    if (name === undefined) supply.openSets.push({ prefix: "", source: THE_SHELL });
    else set(name, text, node);
  }
}
