import { serve } from "../plugin/methods";
import { astraProvider } from "./provider";

export const served = serve(astraProvider);
