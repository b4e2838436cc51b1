import { relative } from "node:path";
import type { LoadOptions } from "../index.js";
import type { Recipe } from "../inspection/index.js";
import { projectIn, recipeOf, workspaceAround } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import type { Invocation } from "./command.js";

/** A package of a workspace that has the `inlay` key. */
export interface Member {
  /** Its folder, from the root of the workspace. */
  readonly name: string;
  readonly folder: string;
  /** Throws if its package.json is at fault. */
  recipe(over: LoadOptions): Recipe;
}

export interface Workspace {
  readonly root: string;
  readonly members: readonly Member[];
  /** Why there is no member. */
  readonly whyEmpty: string;
}

export function workspaceAt(cwd: string): Workspace {
  const { root, packages } = workspaceAround(cwd) ?? { root: cwd, packages: [] };
  const members = packages.flatMap((folder): Member[] => {
    const name = relative(root, folder).replaceAll("\\", "/") || ".";
    try {
      const project = projectIn(folder);
      return project ? [{ name, folder, recipe: (over) => recipeOf(project, over) }] : [];
    } catch (error) {
      const recipe = () => {
        throw error;
      };
      return [{ name, folder, recipe }];
    }
  });
  const whyEmpty =
    packages.length > 0
      ? 'no package of this workspace has an "inlay" key in its package.json'
      : 'there is no "workspaces" in a package.json, and no pnpm-workspace.yaml, here or above';
  return { root, members, whyEmpty };
}

/** The options of the command line, for every package. */
export function sharedOptions({ flags, setup }: Invocation): LoadOptions {
  const { over } = setup.recipe;
  if (flags.schema || flags.name || over.file)
    throw new UsageError(
      "--workspaces takes each package's options from its package.json, so it takes no file, --name or --schema",
    );
  return over;
}
