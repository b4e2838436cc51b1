import { UsageError } from "../model/issues/faults.js";
import { nearest } from "../model/issues/nearest.js";
import { inline } from "../model/issues/wording.js";
import type { Node } from "./node.js";
import type { Supply } from "./supply.js";

/** A container of a workload, or a Compose service. */
export interface Container {
  readonly name: string;
  /** The names of what it belongs to, the shortest first: `shop`, `Deployment/shop`, `live/Deployment/shop`. */
  readonly owners: readonly string[];
  readonly label: string;
  /** An init container and one of Helm's test pods count only when they are named. */
  readonly isMinor: boolean;
  readonly node: Node;
  addTo(supply: Supply): void;
}

const MOST_LISTED = 30;

const namesOf = ({ name, owners }: Container) => [name, ...owners.map((owner) => `${owner}/${name}`)];

export function choose(containers: readonly Container[], wanted: string | undefined): Container {
  const fitting = containers.filter((one) => (wanted === undefined ? !one.isMinor : namesOf(one).includes(wanted)));
  const [only, second] = fitting;
  if (only && !second) return only;
  if (containers.length === 0)
    throw new UsageError("the deployment has no container; if a program made it, that may have failed");

  const choices = fitting.length > 0 ? fitting : containers;
  const counts = new Map<string, number>();
  for (const name of containers.flatMap(namesOf)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const shortest = (one: Container) => namesOf(one).find((name) => counts.get(name) === 1) ?? one.name;
  const lines = choices.slice(0, MOST_LISTED).map((one) => `  ${inline(shortest(one))} (${one.label})`);
  if (choices.length > MOST_LISTED) lines.push(`  and ${choices.length - MOST_LISTED} more`);
  throw new UsageError(
    [`${whyNot(fitting.length, wanted, [...counts.keys()])}; pick one with --container:`, ...lines].join("\n"),
  );
}

function whyNot(count: number, wanted: string | undefined, names: readonly string[]): string {
  if (wanted === undefined)
    return count > 0 ? `the deployment has ${count} containers` : "the deployment has only init containers and tests";
  if (count > 0) return `${count} containers are named "${inline(wanted)}"`;
  const meant = nearest(wanted, names);
  return `no container is named "${inline(wanted)}"${meant ? ` (did you mean "${inline(meant)}"?)` : ""}`;
}
