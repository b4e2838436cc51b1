import { readFileSync, statSync } from "node:fs";
import { basename, isAbsolute, join, posix, resolve } from "node:path";
import type { Connect, ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { Sighting } from "../../inspection/index.js";
import type { Live } from "./live.js";
import { MODULE, SERVER_MODULE } from "./module.js";

/** Vite's default for `server.fs.deny`. */
export const DEFAULT_DENY = [
  ".env",
  ".env.*",
  "*.{crt,pem,key,p12,pfx,cer,der}",
  ".npmrc",
  ".yarnrc.yml",
  "**/.git/**",
];

export const refusalFor = (what: string, asker?: string) =>
  `${what} is part of the config, so a browser may not have it${asker ? `; ${asker} asks for it` : ""}. Mark a value exposed, and import "virtual:inlay-config"; or name the file in the plugin's "allow".`;

export const secretRefusal = ({ key, line }: Sighting, where: string) =>
  `${where}:${line} has the secret value of ${key}, so a browser may not have it. If that value is meant to be public, add allowValues: [${JSON.stringify(key)}] to the plugin's options.`;

export const ONLY_FOR_SERVERS = `${SERVER_MODULE} holds the whole config, so a browser may not have it. Import "${MODULE}" there.`;

/** The dev server does not search a larger file, such as a video, at each request. A build does. */
const LARGEST_SEARCHED = 1 << 20;

/** The file behind a module, whatever its query. */
export function fileOfId(id: string): string | undefined {
  const path = id.replace(/[?#].*/s, "");
  return isAbsolute(path) && isFile(path) ? resolve(path) : undefined;
}

/** Refuses a request if any reading of its URL leads to a file of the config. It runs before Vite's own middleware. */
export function guard(vite: ResolvedConfig, liveOf: () => Live | undefined): Connect.NextHandleFunction {
  const refusalOf = async (file: string) => {
    const live = liveOf();
    if (await live?.isPrivate(file)) return refusalFor("This file");
    // A file that `allow` names, or a copy in the public folder, is served as it is.
    const isSentWhole =
      (await live?.watcher.reads(file)) || (vite.publicDir !== "" && file.startsWith(resolve(vite.publicDir)));
    const [found] =
      isSentWhole && isFile(file) && statSync(file).size < LARGEST_SEARCHED
        ? (live?.secrets().find(readFileSync(file, "utf8")) ?? [])
        : [];
    return found && secretRefusal(found, basename(file));
  };
  return (request, response, next) => {
    const paths = pathsIn(request.url ?? "/", vite);
    if (paths.some((path) => path.includes(SERVER_MODULE)))
      return void response.writeHead(403, { "content-type": "text/plain" }).end(ONLY_FOR_SERVERS);
    const files = [...new Set(paths.flatMap((path) => filesAt(path, vite)))].filter(isFile);
    // The root is asked about first, since that answer waits for a reload. So a request sees every edit that came before it.
    refusalOf(vite.root)
      .then(() => Promise.all(files.map(refusalOf)))
      .then((answers) => {
        const refusal = answers.find(Boolean);
        if (!refusal) return next();
        response.writeHead(403, { "content-type": "text/plain" }).end(refusal);
      }, next);
  };
}

/** Vite's middlewares differ in how they cut and decode a URL, so each way is tried. */
function pathsIn(url: string, { base, resolve: { alias } }: ResolvedConfig): string[] {
  const parsed = [url, url.replace(/^\/+/, "/")].flatMap((one) =>
    URL.canParse(one, "http://host") ? [new URL(one, "http://host").pathname] : [],
  );
  const cut = new Set([url.replace(/\?.*/s, ""), url.replace(/[?#].*/s, ""), ...parsed]);
  const decoded = [...cut].flatMap((path) => [path, ...[decodeURI, decodeURIComponent].map((how) => tried(how, path))]);
  const whole = decoded.flatMap((path) => [path, path.replace(/[?#].*/s, ""), path.replaceAll("\\", "/")]);
  const unbased = whole.flatMap((path) => (path.startsWith(base) ? [path, path.slice(base.length - 1)] : [path]));
  return [...new Set(unbased)].flatMap((path) => [
    path,
    ...alias.map(({ find, replacement }) => path.replace(find, replacement)),
  ]);
}

function tried(decode: (text: string) => string, text: string): string {
  try {
    return decode(text);
  } catch {
    return text;
  }
}

function filesAt(path: string, { root, publicDir }: ResolvedConfig): string[] {
  const absolute = path.replace(/^\/+@(?:fs|id)\/+/, "/").replace(/^\/(?=[A-Za-z]:)/, "");
  const inside = [root, publicDir]
    .filter(Boolean)
    .flatMap((folder) => [join(folder, path), join(folder, posix.normalize(`/${path}`))]);
  // Vite also tries a page of that name.
  return [absolute, ...inside]
    .flatMap((file) => [file, `${file}.html`, join(file, "index.html")])
    .map((file) => resolve(file));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    return false;
  }
}
