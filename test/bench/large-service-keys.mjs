const range = (count) => Array.from({ length: count }, (_, index) => index);
const table = (count, entry) => Object.fromEntries(range(count).map(entry));
const sample = (n) => [`text-${n}`, n, n % 2 === 0][n % 3];

/** 50 sections of 20 keys. The overlay changes two keys of each, and ten of the sections have a second secret. */
export const LARGE_SERVICE = {
  sections: table(50, (s) => [`part${s}`, table(20, (k) => [`setting${k}`, sample(k)])]),
  overlay: table(50, (s) => [`part${s}`, { setting0: `live-${s}`, setting1: 1000 + s }]),
  secrets: range(60).map((n) => {
    const [key, suffix] = n < 50 ? ["password", "PASSWORD"] : ["apiKey", "API_KEY"];
    return { section: `part${n % 50}`, key, variable: `APP_PART${n % 50}_${suffix}` };
  }),
};
