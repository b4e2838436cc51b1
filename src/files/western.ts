/** Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Node 20's `TextDecoder` gets these wrong. */
const HIGH_ROW = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\x9f]/g, (char) => HIGH_ROW.charAt(char.charCodeAt(0) - 0x80));
}

const LETTER = "[À-ÖØ-öø-ÿŠŒŽšœžŸ]";
const ANY_LETTER = `(?:[A-Za-z]|${LETTER})`;

/** What text in another code page tends to look like when it is read as Windows-1252. */
const UNLIKE_WESTERN_TEXT = [
  // Bytes that stand for nothing, and signs that nobody types.
  "[\\x80-\\x9fƒˆ˜¨¯¸¤¦]",
  // Cyrillic, Greek and East Asian words: accented letters with no plain ones between them.
  `${LETTER}{4}`,
  `(?<!${ANY_LETTER})${LETTER}{2,}(?!${ANY_LETTER})`,
  "[^\\0-\\x7f\\xa0«»“”‘’„…–—•]{4}",
  // Central European and DOS letters, which fall on signs.
  `${ANY_LETTER}[£¥§©¬®±²³¶¹¼½¾¿¡¢÷†‡‰‚„‹›”“]${ANY_LETTER}`,
  `[£¥³¹¼½¾†‡‰]${LETTER}|${LETTER}[£¥³¹¼½¾†‡‰]|[A-Za-z]{2}[¥³¹¼½¾]`,
  // A capital in the middle of a word.
  "[a-zß-öø-ÿ][À-ÖØ-ÞŠŒŽŸ]",
].join("|");

/** The offset of the first sign that this reading of a file is wrong, or -1. */
export function findNonWestern(text: string): number {
  return text.search(new RegExp(UNLIKE_WESTERN_TEXT));
}
