import { exposed, secret } from "inlay-config/schema";
import * as v from "valibot";

const Product = v.object({
  name: v.string(),
  note: v.string(),
  price: v.pipe(v.number(), v.minValue(0)),
  colour: v.pipe(v.string(), v.hexColor()),
});

export const schema = v.object({
  page: exposed(
    v.object({
      title: v.string(),
      tagline: v.string(),
      accent: v.pipe(v.string(), v.hexColor()),
      currency: v.picklist(["EUR", "GBP", "USD"]),
      sale: v.optional(v.object({ text: v.string(), until: v.date() })),
    }),
  ),
  products: exposed(v.array(Product)),
  // The server renders a page from this.
  warehouse: v.object({ city: v.string(), lastPickUp: v.string() }),
  // Nothing here is marked, so none of it reaches the browser.
  db: v.object({ host: v.string(), password: secret(v.string()) }),
});

export default { name: "shop", schema, secretsDir: "secrets" };
