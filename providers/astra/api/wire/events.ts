import * as z from "zod/mini";
import { kind } from "./kind";
import { common, keyword, reference, text, time } from "./shapes";

export const EVENTS = kind({
  noun: "event",
  path: "core/v1/events",
  media: "event",
  version: "1.4",
  shape: z.object({
    ...common,
    eventTime: time,
    userID: reference,
    resourceID: reference,
    resourceType: text,
    resourceMethod: keyword,
    resourceMethodResult: text,
  }),
});
