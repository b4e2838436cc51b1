import { timestamp } from "inlay-config/schema";
import * as v from "valibot";

export const schema = v.object({
  launched: timestamp({
    timeZone: "Europe/Berlin",
    when: "past",
    descriptions: { date: "The day of the launch", time: "The time in Berlin" },
  }),
});
