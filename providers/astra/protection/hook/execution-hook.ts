import { Refusal } from "../../../plugin/diagnostics";
import { bool, defaulted, list, object, optional, required, string } from "../../../plugin/schema";
import { APPS } from "../../api/wire/apps";
import { EXECUTION_HOOKS } from "../../api/wire/hooks";
import { common, idTraits, knownId, orNull, orOmit, wireFlag } from "../../core/attributes";
import { astraResource } from "../../core/define/resource";
import { requireOneCreate } from "../../core/guards/addresses";
import { identifyBy } from "../../core/recognition";
import { findPart } from "../../core/store/find";
import { Store } from "../../core/store/store";
import { checkLength, isUuid } from "../../inputs/checks";
import { InputError } from "../../inputs/input-error";
import { checkDistinct } from "../../inputs/kubernetes";
import { checkRe2, MAX_PATTERN_LENGTH } from "../../inputs/re2";
import { findApp, isDestinationIn } from "../app/destinations";
import { noteUnprotected } from "../app/gap";
import { guardDuringFailover } from "../failover";
import { warnIfHooksAreOff } from "./switch";

function requireAtMost(limit: number, { length }: readonly unknown[]): void {
  if (length > limit)
    throw new InputError("Too many entries", `The list has ${length} entries. Astra takes ${limit}.`);
}

const criterion = object({
  type: required(string, "What to match.", {
    oneOf: ["containerImage", "containerName", "podName", "podLabel", "namespaceName"],
  }),
  value: required(string, `An RE2 pattern of up to ${MAX_PATTERN_LENGTH} characters, which is not anchored.`),
});

const schema = {
  ...common,
  name: required(string, "The name shown in Astra. Unique among the app's hooks.", {
    check: checkLength(1, 63),
  }),
  app_id: required(string, "The app in whose containers it runs.", { ...idTraits, forcesReplacement: true }),
  hook_source_id: required(string, "The script to run.", idTraits),
  action: required(string, "The operation that it goes with.", {
    oneOf: ["snapshot", "backup", "restore", "failover"],
  }),
  stage: required(string, "Before or after that. `restore` and `failover` have only `post`.", {
    oneOf: ["pre", "post"],
  }),
  arguments: defaulted(list(string), [], "For the script: up to 16, all different.", {
    check(values) {
      requireAtMost(16, values);
      values.forEach(checkLength(0, 127));
      checkDistinct(values);
    },
  }),
  matching_criteria: defaulted(
    list(criterion),
    [],
    "It runs in the containers that match all of these, up to 10. With none, in all.",
    {
      check: (values) => requireAtMost(10, values),
      async checkSent(criteria) {
        checkDistinct(criteria.map(({ type, value }) => `${type} ${value}`));
        for (const { value } of criteria) await checkRe2(value);
      },
    },
  ),
  enabled: defaulted(bool, true, "Whether it runs."),
  description: optional(string, "What it is for.", { check: checkLength(0, 511) }),
};

const store = new Store({
  type: "astra_execution_hook",
  schema,
  kind: EXECUTION_HOOKS,
  identify: identifyBy(["app_id", "name"]),
  unique: { attribute: "name", field: "name" },
  key: { field: "id" },
  toState: (item) => ({
    name: item.name,
    app_id: item.appID,
    hook_source_id: item.hookSourceID,
    action: item.action,
    stage: item.stage,
    arguments: item.arguments,
    matching_criteria: item.matchingCriteria ?? [],
    enabled: item.enabled,
    description: orNull(item.description),
  }),
  // Empty values are sent too, in case a PUT keeps what it omits.
  body: (values, live) => ({
    name: values.name,
    hookType: "custom",
    appID: knownId(values.app_id),
    hookSourceID: knownId(values.hook_source_id),
    action: values.action,
    stage: values.stage,
    arguments: values.arguments,
    matchingCriteria: values.matching_criteria,
    enabled: wireFlag(values.enabled),
    description: orOmit(values.description) ?? (live?.description ? "" : undefined),
  }),
});

const failover = guardDuringFailover(store, (it) => it.app_id);

export const executionHook = astraResource({
  ...store.plainResource,
  description:
    "Runs a script in an app's containers before or after an operation. Hooks must be switched on in Astra.",
  example: `data "astra_app" "shop" {
  name = "shop"
}

resource "astra_hook_source" "freeze" {
  name   = "freeze"
  source = "#!/bin/sh\\nsync\\n"
}

resource "astra_execution_hook" "example" {
  name              = "freeze"
  app_id            = data.astra_app.shop.id
  hook_source_id    = astra_hook_source.freeze.id
  action            = "snapshot"
  stage             = "pre"
  matching_criteria = [{ type = "containerImage", value = "postgres" }]
}`,
  importKey: { description: "its id, or `APP/HOOK` with the name or id of each", example: "shop/freeze" },

  catalog: store.catalogEntry({
    references: { app_id: "astra_app", hook_source_id: "astra_hook_source" },
    optional: true,
    astrasOwn: ({ hookType, appID }, inventory) => hookType === "netapp" || isDestinationIn(inventory, appID),
    meanings: {
      trust: ["app_id", "hook_source_id", "action", "stage", "arguments", "matching_criteria", "enabled"],
      onlyWhile: "enabled",
      neutral: ["name", "description"],
      weakens: (before, after) => before.enabled !== false && after.enabled !== true,
    },
    unmanaged: "warning",
    export: {},
  }),

  validate({ action, stage }) {
    if (stage !== "pre" || (action !== "restore" && action !== "failover")) return;
    throw new Refusal(
      "Invalid combination",
      `A hook for "${action}" runs only after it. Set stage to "post".`,
      ["stage"],
    );
  },

  plan: (proposal, context) =>
    proposal.prior ? failover.planEdit(proposal, context) : warnIfHooksAreOff(context),

  create(planned, context) {
    requireOneCreate(store.plainResource, planned, context.session);
    return store.create(planned, context);
  },
  read: failover.read,

  delete(prior, context) {
    noteUnprotected(prior.app_id, context.session);
    return store.delete(prior, context);
  },

  async import(key, context) {
    if (isUuid(key)) return store.import(key, context);
    const { api } = context.session;
    const item = await findPart(api, key, {
      noun: EXECUTION_HOOKS.noun,
      parents: APPS,
      findParent: (app) => findApp(api, app),
      listFor: (value) => api.of(EXECUTION_HOOKS).cached.list({ field: "appID", value }),
    });
    return store.toState(item, context.session);
  },
});
