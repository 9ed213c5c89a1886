import { string } from "../../plugin/schema";
import { SETTINGS, type Setting } from "../api/wire/settings";
import { field, listSource } from "../core/define/data-source";

export const settings = listSource<Setting>(
  {
    kind: SETTINGS,
    describe: (it) => it.name,
    fields: {
      name: field(string, "The name to give `astra_setting`.", (it) => it.name),
      config: field(string, "Its current values, as JSON.", (it) => JSON.stringify(it.currentConfig)),
      schema: field(string, "The JSON Schema of its values, if Astra gives one.", (it) =>
        it.configSchema ? JSON.stringify(it.configSchema) : null,
      ),
      state: field(string, "`valid`, `pending` or `error`.", (it) => it.state),
    },
  },
  {
    name: "astra_settings",
    description:
      "The server's settings. Use it to find a setting that NetApp's documentation does not name, such as the one that switches hooks on. Their values end up in state.",
    filters: ["name", "state"],
    example: "",
  },
);
