import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join, posix, relative, resolve } from "node:path";
import type { MountedFile } from "../../inspection/index.js";
import { inline } from "../../model/issues/wording.js";
import { isInside } from "../../model/path.js";
import type { ComposeFile } from "../input.js";
import type { Node } from "../node.js";
import type { Supply } from "../supply.js";
import { interpolate } from "./interpolation.js";

export const filled = ({ text }: Node) => (text === undefined ? undefined : interpolate(text));

/**
 * A path on the machine that runs Compose. Only one in the repository that git does not ignore is known to be the same
 * there as here, and no other is read.
 */
export function hostPath(
  written: Node | string,
  folder: string,
  { repository }: Supply,
): { path: string; isKnown: boolean } {
  const text = typeof written === "string" ? interpolate(written) : filled(written);
  const given = resolve(folder, text ?? "");
  const path = inRepository(given, repository.root);
  if (text === undefined || text.startsWith("~") || path === undefined) return { path: given, isKnown: false };
  return { path, isKnown: path === repository.root || !repository.ignores(path) };
}

/** Where a path is in the repository. A link may lead out of that, or into it, as when Compose is run through one. */
function inRepository(path: string, root: string): string | undefined {
  if (!existsSync(path)) return isInside(root, path) ? path : undefined;
  const realRoot = realpathSync(root);
  const real = realpathSync(path);
  if (!isInside(realRoot, real)) return undefined;
  return isInside(root, path) ? path : join(root, relative(realRoot, real));
}

export function addComposeMounts(service: Node, compose: ComposeFile, supply: Supply): void {
  for (const volume of service.get("volumes").items) addVolume(volume, compose.folder, supply);
  for (const grant of service.get("configs").items) addGranted(grant, "config", compose, supply);
  for (const grant of service.get("secrets").items) addGranted(grant, "secret", compose, supply);
}

function addGranted(grant: Node, kind: "secret" | "config", { root, folder }: ComposeFile, supply: Supply): void {
  const name = grant.text ?? grant.get("source").text ?? "";
  const definition = root.get(`${kind}s`, name);
  const source = `the ${kind} ${inline(name)}`;
  if (definition.value === undefined) {
    supply.fail("not-found", `${source} is not defined, so the service would not start`, grant.spot());
    return;
  }
  const isSecret = kind === "secret";
  const target = posix.resolve(isSecret ? "/run/secrets" : "/", filled(grant.get("target")) ?? name);
  const content = definition.get("content");
  const file = definition.get("file").exists ? hostPath(definition.get("file"), folder, supply) : undefined;
  if (content.exists)
    supply.mountFile(target, {
      content: filled(content),
      isSecret,
      source,
      spot: (line, column) => content.spotWithin(line, column),
    });
  else if (file?.isKnown && existsSync(file.path)) mountHostPath(file.path, target, { isSecret, source }, supply);
  else {
    if (file?.isKnown)
      supply.fail(
        "not-found",
        `cannot find the file of ${source}, so the service would not start`,
        definition.get("file").spot(),
      );
    supply.mountFile(target, { content: undefined, isSecret, source, spot: () => definition.spot() });
  }
}

function addVolume(volume: Node, folder: string, supply: Supply): void {
  // In `source:target:mode`, a colon may also stand in a `${NAME:-default}` and after the letter of a drive.
  const parts = volume.text?.match(/(?:^[A-Za-z]:(?=\\)|\$\{[^}]*\}|[^:])+/g) ?? [];
  const source = volume.text === undefined ? volume.get("source").text : parts.length > 1 ? parts[0] : undefined;
  const target = interpolate(volume.get("target").text ?? parts[1] ?? parts[0] ?? "");
  if (!target) return;
  const isBind = volume.get("type").text === "bind" || /^(?:[./~]|[A-Za-z]:\\)/.test(interpolate(source ?? "") ?? "");
  const host = isBind && source !== undefined ? hostPath(source, folder, supply) : undefined;
  const label = source === undefined ? "a volume" : `the volume ${inline(source)}`;
  if (host?.isKnown && existsSync(host.path))
    mountHostPath(host.path, target, { isSecret: false, source: label }, supply);
  else supply.mountFolder(target, label);
}

function mountHostPath(
  path: string,
  target: string,
  about: Pick<MountedFile, "isSecret" | "source">,
  supply: Supply,
): void {
  if (statSync(path).isDirectory()) {
    supply.mountFolder(target);
    supply.binds.set(posix.resolve("/", target), path);
  } else
    supply.mountFile(target, {
      ...about,
      content: readFileSync(path),
      spot: (line, column) => ({ file: path, line, column }),
    });
}
