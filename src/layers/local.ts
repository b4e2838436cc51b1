import { basename } from "node:path";

// A local file holds one developer's own settings. The option `local: false` leaves these out.

/** For what stands between an overlay's stem and its extension: `local`, or `production.local`. */
export const isLocalOverlay = (overlay: string) => /(?:^|\.)local$/.test(overlay);

/** `.env.local`, or `.env.production.local`. */
export const isLocalDotenv = (file: string) => /^\.env.*\.local$/.test(basename(file));

/** Whether a file is named like either. */
export const isLocalFile = (file: string) =>
  isLocalDotenv(file) || isLocalOverlay(basename(file).replace(/\.[^.]*$/, ""));
