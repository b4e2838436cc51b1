import { statSync } from "node:fs";
import { isAbsolute, join, posix, resolve } from "node:path";
import type { Connect, ResolvedConfig } from "vite" with { "resolution-mode": "import" };

/** Vite's default for `server.fs.deny`. */
export const DEFAULT_DENY = [
  ".env",
  ".env.*",
  "*.{crt,pem,key,p12,pfx,cer,der}",
  ".npmrc",
  ".yarnrc.yml",
  "**/.git/**",
];

export const refusalFor = (what: string) =>
  `${what} is part of the config, so a browser may not have it. Mark a value exposed, and import "virtual:inlay-config".`;

/** The file behind a module, whatever its query. */
export function fileOfId(id: string): string | undefined {
  const path = id.replace(/[?#].*/s, "");
  return isAbsolute(path) && isFile(path) ? resolve(path) : undefined;
}

/** Refuses a request if any reading of its URL leads to a file of the config. It runs before Vite's own middleware. */
export function guard(vite: ResolvedConfig, reads: (file: string) => Promise<boolean>): Connect.NextHandleFunction {
  return (request, response, next) => {
    const files = [...new Set(pathsIn(request.url ?? "/", vite).flatMap((path) => filesAt(path, vite)))].filter(isFile);
    Promise.all(files.map(reads)).then((answers) => {
      if (!answers.includes(true)) return next();
      response.writeHead(403, { "content-type": "text/plain" }).end(refusalFor("This file"));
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

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    return false;
  }
}
