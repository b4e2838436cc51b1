import { fromFile } from "inlay-config/schema";
import * as v from "valibot";

const FirstModel = v.object({
  str_data: v.string(),
  int_data: v.number(),
  next: v.optional(fromFile(v.lazy(() => FirstModel))),
});

export const schema = v.object({ first_model: fromFile(FirstModel) });
