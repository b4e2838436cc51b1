import * as v from "valibot";
import { port } from "./port.js";

const name: string = v.parse(v.string(), "shop");

export default { name, port, page: { $file: "page.yaml" }, db: { $file: "db.toml" } };
