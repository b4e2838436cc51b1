// Finds the spot that an edit is to change. It reads, and writes nothing.

import { existsSync, readFileSync } from "node:fs";
import type { LoadOptions } from "../../index.js";
import type { Inspection, Target } from "../../inspection/index.js";
import { Refusal, UsageError } from "../../model/issues/faults.js";
import { counted, didYouMean, inline, shortPath } from "../../model/issues/wording.js";
import type { Path } from "../../model/path.js";
import { formatPath } from "../../model/path.js";
import type { EditRequest } from "./request.js";
import type { View } from "./views.js";
import { Views } from "./views.js";

export interface Plan {
  /** The load in which the path was read. */
  readonly main: View;
  readonly others: readonly View[];
  readonly path: Path;
  /** The path that was typed, if the key has moved from there. */
  readonly oldPath: Path | undefined;
  /** The path as it may be shown. */
  readonly key: string;
  readonly target: Target;
  /** What the file held when it was loaded. `undefined` if it is new. */
  readonly bytes: Buffer | undefined;
}

export async function planOf(request: EditRequest): Promise<Plan> {
  const views = new Views(request);
  const named = await views.named();
  const { error } = named.inspection;
  if (error?.issues.some(({ code }) => code === "syntax" || code === "encoding")) throw error;
  const others = await views.ofProfiles();
  refuseMistypedProfile(request, [named, ...others]);
  const main = request.file === undefined ? named : await viewThatReads(request.file, named, others, views);
  const { inspection } = main;

  const typed = inspection.readRealPath(request.written);
  if (typed.length === 0) throw new UsageError("the path names no key");
  const path = inspection.movedPath(typed) ?? typed;
  const oldPath = path === typed ? undefined : typed;
  const key = inline(formatPath(inspection.shownPath(request.text === undefined ? typed : path)));
  refuseIndexPastEnd(path, request.text === undefined, inspection);

  const { isOwn, overlay } = await filesToEdit(request, others, views);
  const isOld = oldPath !== undefined && request.text === undefined;
  const found = isOld ? inspection.targetAtOldPath(oldPath, isOwn) : inspection.targetFor(path, isOwn);
  const target = found ?? (overlay === undefined ? undefined : inspection.overlayTarget(overlay, path));
  const where = request.file ?? (overlay === undefined ? undefined : target?.file);
  const shown = where === undefined ? "any file" : inspection.redact(shortPath(where, inspection.cwd));
  if (request.text === undefined && !target?.isSet && (target || isOld || where))
    throw new Refusal(`${key} is not set in ${shown}`);
  if (!target && where)
    throw new Refusal(`${shown} has no place for ${key}, since the config reads it under another key`);
  if (!target) throw new Refusal("there is no config file to edit; make one with inlay init");
  const bytes = existsSync(target.file) ? (views.seen(target.file) ?? readFileSync(target.file)) : undefined;
  return { main, others, path, oldPath, key, target, bytes };
}

function refuseMistypedProfile({ flags, setup }: EditRequest, views: readonly View[]): void {
  const profile = typeof flags.profile === "string" ? flags.profile.split(",").at(-1) : undefined;
  if (profile === undefined) return;
  if (!/^[\w][\w.-]*$/.test(profile)) throw new UsageError(`"${inline(profile)}" cannot be part of a file's name`);
  const isKnown =
    setup.recipe.project?.profiles?.some((one) => one.split(",").includes(profile)) ||
    views.some(({ inspection }) => inspection.profilesOnDisk().has(profile));
  const meant =
    isKnown || flags.force ? undefined : views.map(({ inspection }) => inspection.profileMeant(profile)).find(Boolean);
  if (meant)
    throw new Refusal(
      `the profile "${profile}" has no file${didYouMean(meant)} To make an overlay for it, pass --force`,
    );
}

async function viewThatReads(file: string, named: View, others: readonly View[], views: Views): Promise<View> {
  const reads = ({ inspection }: View) => inspection.files.includes(file);
  const found = [named, ...others].find(reads);
  if (found) return found;
  // A local overlay is in none of those, unless it is the current profile's.
  for (const { profile } of others) {
    const view = await views.named({ profile: profile ? profile : [], local: true });
    if (reads(view)) return view;
  }
  const shown = shortPath(file, named.inspection.cwd);
  throw new Refusal(
    `no load reads ${shown}, nor would one if it were made; name a file that inlay tree shows, or an overlay of one`,
  );
}

function refuseIndexPastEnd(path: Path, isUnset: boolean, inspection: Inspection): void {
  for (const [depth, key] of path.entries()) {
    const list = path.slice(0, depth);
    const length = typeof key === "number" ? inspection.lengthAt(list) : undefined;
    if (length === undefined || Number(key) < length || (!isUnset && key === length)) continue;
    const advice = isUnset ? "" : `; to add one, set index ${length}`;
    throw new Refusal(
      `${inline(formatPath(inspection.shownPath(list)))} has ${counted(length, "element")}, so index ${key} is past its end${advice}`,
    );
  }
}

/**
 * Which files may be edited, and the overlay to make if none of them will do. A profile's own files are those that no
 * load without it reads, and the same goes for the local ones.
 */
async function filesToEdit(
  { flags, file }: EditRequest,
  others: readonly View[],
  views: Views,
): Promise<{ isOwn: (file: string) => boolean; overlay?: string }> {
  if (file !== undefined) return { isOwn: (other) => other === file };
  const profiles = typeof flags.profile === "string" ? flags.profile.split(",") : [];
  const profile = profiles.at(-1);
  if (profile === undefined && !flags.local) return { isOwn: () => true };

  const filesWith = async (over: LoadOptions) => (await views.named(over)).inspection.files;
  const filesOf = (view: View) => view.inspection.files;
  const isAlone = profiles.length === 1 && !flags.local;
  const shared = new Set([
    ...others.filter((view) => !view.profile?.split(",").includes(profile ?? "\0")).flatMap(filesOf),
    // With one profile and no local files, the views above have already loaded all that there is without it.
    ...(profile === undefined || isAlone ? [] : await filesWith({ profile: profiles.slice(0, -1) })),
    ...(flags.local ? await filesWith({ local: false }) : []),
  ]);
  // `--profile` alone leaves out that profile's local overlay, and `--local` alone leaves out those of NODE_ENV.
  const loaded = isAlone ? others.find((view) => view.profile === profile) : undefined;
  const layer = flags.local ? (profile === undefined ? { profile: [] } : {}) : { local: false };
  const own = new Set((loaded ? filesOf(loaded) : await filesWith(layer)).filter((one) => !shared.has(one)));
  return { isOwn: (other) => own.has(other), overlay: [profile, flags.local && "local"].filter(Boolean).join(".") };
}
