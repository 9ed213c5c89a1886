import { serve } from "../plugin/server";
import { astraProvider } from "./provider";

export const attach = serve(astraProvider);
