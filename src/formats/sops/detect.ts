/** How SOPS has laid a file out, by the name of its `--input-type`. `binary` is a file that was encrypted whole. */
export type SopsType = "yaml" | "json" | "dotenv" | "ini" | "binary";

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
