import { kind } from "./j.mts";
import data from "./a.json";
enum E { One = 1 }
export default { kind, n: E.One as number, a: data.a, here: require("node:path").basename(__dirname) };
