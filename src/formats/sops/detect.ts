import type { SopsType } from "../../model/merge/piece.js";

/** `undefined` for a text that SOPS has not encrypted. Its metadata tells: a `mac` under `sops`. */
export function sopsTypeOf(text: string, file: string): SopsType | undefined {
  if (!text.includes("ENC[") || !text.includes("sops")) return undefined;
  if (/^sops_mac=/m.test(text)) return "dotenv";
  if (/^\[sops\]$/m.test(text) && /^mac *=/m.test(text)) return "ini";
  if (/^sops:$/m.test(text) && /^ +mac: /m.test(text)) return "yaml";
  if (!/^\s*\{/.test(text) || !/"sops"\s*:\s*\{/.test(text) || !/"mac"\s*:/.test(text)) return undefined;
  const isWhole = /^\s*\{\s*"data"\s*:\s*"ENC\[[^"]*",\s*"sops"/.test(text) && !/\.(?:json|ya?ml)$/i.test(file);
  return isWhole ? "binary" : "json";
}

/** The last section of an encrypted INI file holds keys of several lines, which no INI parser reads. */
export const withoutSopsSection = (text: string, type: string | undefined) =>
  type === "ini" ? text.slice(0, text.search(/^\[sops\]$/m)) : text;

/** The text of a file that SOPS has encrypted. */
export interface Encrypted {
  readonly text: string;
  readonly type: SopsType;
}

/** Whether a top-level key of an encrypted file is SOPS' own metadata. */
export const isSopsKey = (key: string, type: SopsType) =>
  type === "dotenv" ? key.startsWith("sops_") : key === "sops";

export const isCiphertext = (value: unknown) => typeof value === "string" && value.startsWith("ENC[");
