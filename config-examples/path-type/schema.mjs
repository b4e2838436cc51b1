import { filePath } from "inlay-config/schema";
import * as v from "valibot";

/** A reusable type: an HTML file that exists. */
const htmlFile = v.pipe(filePath({ pattern: /\.html$/ }), v.title("HTML file"), v.description("The path of a page"));

/** A narrower type built on it. The second pattern sees the absolute path. */
const template = v.pipe(htmlFile, v.regex(/templates/));

export const schema = v.object({
  footer: v.optional(htmlFile, "templates/footer.html"),
  template: v.optional(template, "templates/welcome.html"),
});
