// An app's schedules and hooks go with it, whoever made them. That takes only those that the plan named.
import { Refusal } from "../../plugin/diagnostics";
import { listUnder } from "../api/apps";
import type { Source } from "../api/collection";
import { hasStatus } from "../api/errors";
import { SCHEDULES } from "../api/wire/apps";
import { EXECUTION_HOOKS } from "../api/wire/hooks";
import { isMadeByTerraform } from "../api/wire/labels";
import { listSome } from "../inputs/wording";
import type { Context, Session } from "../store/session";
import type { AppName } from "./app-copies";

export interface AppPart {
  readonly id: string;
  readonly label: string;
  readonly byHand: boolean;
}

export async function partsOf({ api }: Session, source: Source, appId: string): Promise<AppPart[]> {
  const [schedules, hooks] = await Promise.all([
    listUnder(api, source, SCHEDULES, appId),
    api
      .of(EXECUTION_HOOKS)
      .from(source)
      .list({ field: "appID", value: appId })
      .catch((error: unknown) => {
        // Hooks can be switched off only once there are none.
        if (hasStatus(error, 403, 404)) return [];
        throw error;
      }),
  ]);
  return [
    ...schedules.map((item) => ({ item, noun: SCHEDULES.noun })),
    ...hooks.map((item) => ({ item, noun: EXECUTION_HOOKS.noun })),
  ].map(({ item, noun }) => ({
    id: item.id,
    label: `${noun} ${item.name}`,
    byHand: !isMadeByTerraform(item),
  }));
}

const namesOf = (parts: readonly AppPart[]): string =>
  listSome(parts.map(({ label, byHand }) => `${label}${byHand ? " (not made by Terraform)" : ""}`).sort());

export function announceParts(
  { name }: AppName,
  parts: readonly AppPart[],
  { warn }: Context,
  condition = "",
): void {
  if (parts.length === 0) return;
  warn(
    `The schedules and hooks of the app ${name} go with it${condition}`,
    `That holds for all of them, whether or not this stack manages them:${namesOf(parts)}`,
  );
}

const ADVICE = {
  unannounced:
    'Terraform cannot announce them in a replacement by -replace or a taint. Run "terraform destroy -target=ADDRESS" on the app, whose plan names them, and then apply. To keep a tainted app, run "terraform untaint".',
  late: "Run plan again to review that.",
  deposed:
    "With create_before_destroy, an apply cannot see what its plan named. Delete them or the old app in Astra, and apply again.",
};

export function refuseParts({ name }: AppName, parts: readonly AppPart[], cause: keyof typeof ADVICE): void {
  if (parts.length === 0) return;
  throw new Refusal(
    `Deleting the app ${name} would delete more than the plan named`,
    `The app was left as it is. These would go with it:${namesOf(parts)}\n\n${ADVICE[cause]}`,
  );
}
