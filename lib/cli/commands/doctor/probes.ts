// Tries the assumptions that can be tried safely. Each is named after the simulator's quirk that breaks it.
import { randomUUID } from "node:crypto";
import type { AstraApi } from "../../../../providers/astra/api/client";
import { hasStatus, HOOKS_ARE_OFF } from "../../../../providers/astra/api/errors";
import { EVENTS } from "../../../../providers/astra/api/wire/events";
import { HOOK_SOURCES } from "../../../../providers/astra/api/wire/hooks";
import { ROLE_BINDINGS, TOKENS, USERS } from "../../../../providers/astra/api/wire/identity";
import { CLOUDS } from "../../../../providers/astra/api/wire/topology";
import type { Quirk } from "../../../simulator/core/quirks";
import type { Throwaway } from "./throwaway";

export interface Bench {
  readonly api: AstraApi;
  /** The probe's own user, which is created at the first call. */
  readonly throwaway: () => Promise<Throwaway>;
}

/** Whether the server has the quirk, or why that cannot be told. */
export type Probe = (bench: Bench) => Promise<boolean | string>;

const DAY_MS = 86_400_000;

function isRefused(request: Promise<unknown>, ...statuses: number[]): Promise<boolean> {
  return request.then(
    () => false,
    (error: unknown) => {
      if (!hasStatus(error, ...statuses)) throw error;
      return true;
    },
  );
}

async function someBinding({ api, throwaway }: Bench): Promise<string> {
  const it = await throwaway();
  const [existing] = await api.of(ROLE_BINDINGS).list({ field: "userID", value: it.user.id });
  return (existing ?? (await it.bindToNothing())).id;
}

const read = (api: AstraApi, path: string): Promise<unknown> =>
  api.send({ action: "probe", method: "GET", path }).then(({ json }) => json);

/** In the order that they run. */
export const PROBES: Partial<Record<Quirk, Probe>> = {
  "plain-404": ({ api }) =>
    read(api, `${USERS.path}/${randomUUID()}`).then(
      () => "a user that cannot exist was found",
      (error: unknown) => {
        if (!hasStatus(error, 404)) throw error;
        return error.failure.problem === undefined;
      },
    ),

  async "no-event-filter"({ api }) {
    await api.of(EVENTS).probe();
    return isRefused(api.of(EVENTS).list({ field: "resourceID", value: randomUUID() }), 400);
  },

  "no-private-cloud": async ({ api }) =>
    !(await api.of(CLOUDS).list()).some((it) => it.cloudType === "private"),

  "hooks-off": ({ api }) =>
    api
      .of(HOOK_SOURCES)
      .probe()
      .then(
        () => false,
        (error: unknown) => {
          if (!hasStatus(error, 403) || error.failure.problem !== HOOKS_ARE_OFF) throw error;
          return true;
        },
      ),

  async "no-last-activity"({ api, throwaway }) {
    const { createdBy } = (await throwaway()).user.metadata;
    const caller = (await api.of(USERS).list()).find(({ id }) => id === createdBy);
    return caller
      ? !(Date.now() - caller.lastActTimestamp < DAY_MS)
      : "Astra does not say whose the token is";
  },

  "private-tokens": async ({ api, throwaway }) =>
    isRefused(api.of(TOKENS, (await throwaway()).user.id).list(), 403),

  "put-merges": async ({ throwaway }) => (await (await throwaway()).edit({})).companyName !== "",

  "drops-labels": async ({ throwaway }) => !(await (await throwaway()).keepsLabels()),

  async "password-needs-role"(bench) {
    const it = await bench.throwaway();
    if (!(await isRefused(it.givePassword(), 400, 403, 409))) return false;
    await someBinding(bench);
    await it.givePassword();
    return true;
  },

  async "omits-empty-constraints"(bench) {
    const binding = await read(bench.api, `${ROLE_BINDINGS.path}/${await someBinding(bench)}`);
    return !Array.isArray((binding as { roleConstraints?: unknown }).roleConstraints);
  },

  async "one-binding"(bench) {
    await someBinding(bench);
    return isRefused((await bench.throwaway()).bindToNothing(), 400, 409);
  },

  async "mutable-fields"({ throwaway }) {
    const it = await throwaway();
    if (await isRefused(it.edit({ authProvider: "ldap" }), 400, 409)) return false;
    return (await it.edit({})).authProvider === "ldap";
  },
};
