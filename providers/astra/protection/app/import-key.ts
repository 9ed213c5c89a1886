// Finds the app that an import names, or the schedule or hook, such as "shop/daily".
import { Refusal } from "../../../plugin/diagnostics";
import type { AstraApi } from "../../api/client";
import { type App, APPS } from "../../api/wire/apps";
import type { Item } from "../../api/wire/kind";
import { exactlyOne, findForImport } from "../../core/store/find";
import { isUuid } from "../../inputs/checks";
import { quote } from "../../inputs/input-error";
import { preferOriginals } from "./destinations";

export const findApp = (api: AstraApi, key: string): Promise<App> =>
  findForImport(api.of(APPS), { field: "name" }, key, (namesakes) => preferOriginals(api, namesakes));

interface Parts<T> {
  readonly noun: string;
  readonly listFor: (appId: string) => Promise<T[]>;
  /** The names that an import may use. An error that lists candidates shows the first. */
  readonly namesOf: (item: T) => string[];
}

/** `key` is an id, or `APP/PART` with a name or id for each. A bare id takes a look at every app. */
export async function findPart<T extends Item>(
  api: AstraApi,
  key: string,
  { noun, listFor, namesOf }: Parts<T>,
): Promise<T> {
  const [, appKey, partKey = key] = /^([^/]+)\/(.+)$/.exec(key) ?? [];
  if (!appKey && !isUuid(key))
    throw new Refusal(
      `No such ${noun}`,
      `${quote(key)} is not an id. Give one, or write "APP/${key}" with the app's name.`,
    );
  const apps = appKey ? [await findApp(api, appKey)] : await api.of(APPS).cached.list();
  const all = (await Promise.all(apps.map(({ id }) => listFor(id)))).flat();
  return exactlyOne(
    all.filter((it) => it.id === partKey.toLowerCase() || namesOf(it).includes(partKey)),
    {
      noun,
      wanted: quote(key),
      narrow: "Import one by its id:",
      describe: (it) => namesOf(it)[0] ?? "",
      candidates: () => Promise.resolve(all),
    },
  );
}
