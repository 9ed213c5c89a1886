// What an app is made of. Astra is only known to rename an app, so another selection is another app.
import { defaulted, list, object, optional, required, string, type Values } from "../../../plugin/schema";
import type { App } from "../../api/wire/apps";
import { InputError } from "../../inputs/input-error";
import { checkDistinct, checkDnsLabel } from "../../inputs/kubernetes";
import { checkSelector, cleanSelector, selectorKey } from "../../inputs/selector";

const selectors = optional(
  list(string),
  "Kubernetes label selectors, such as `tier=db`. The default is everything.",
  {
    check: checkDistinct,
  },
);

interface Entry {
  readonly label_selectors: readonly string[] | null;
}

/** The same for two entries that select the same objects. An empty value is the same as none. */
function keyOf({ label_selectors: chosen, ...place }: Entry): string {
  const meanings = [...new Set(chosen?.map(selectorKey))].sort().join("\n");
  const parts = Object.entries<unknown>({ ...place, meanings }).filter(([, value]) => value);
  return JSON.stringify(parts.sort());
}

function checkSelectors(entries: readonly Entry[]): void {
  for (const { label_selectors: chosen } of entries) {
    chosen?.forEach(checkSelector);
    checkDistinct(chosen?.map(cleanSelector) ?? []);
  }
}

const traits = {
  forcesReplacement: true as const,
  // In a replacement, Astra would refuse the new app only after the old one is gone.
  checkSent: checkSelectors,
  equals: (left: readonly Entry[], right: readonly Entry[]): boolean =>
    left.map(keyOf).sort().join() === right.map(keyOf).sort().join(),
};

export const selection = {
  namespaces: required(
    list(
      object({
        name: required(string, "The namespace's name.", { check: checkDnsLabel }),
        label_selectors: selectors,
      }),
    ),
    "The namespaces that the app is in.",
    {
      ...traits,
      check(entries) {
        if (entries.length === 0)
          throw new InputError("No namespaces", "An app needs at least one namespace. Add one.");
        checkDistinct(
          entries.map(({ name, label_selectors: chosen }) =>
            [name, ...(chosen ?? []).map(cleanSelector)].join(" "),
          ),
        );
      },
    },
  ),
  cluster_scoped_resources: defaulted(
    list(
      object({
        group: optional(string, "The API group. The default is the core one."),
        version: required(string, "Such as `v1`."),
        kind: required(string, "Such as `ClusterRole`."),
        label_selectors: selectors,
      }),
    ),
    [],
    "Objects outside namespaces that belong to the app.",
    traits,
  ),
};

type Selection = Values<typeof selection>;

const orNone = (values: string[]): string[] | null => (values.length > 0 ? values : null);

export const selectionToState = ({
  namespaceScopedResources: inside,
  clusterScopedResources: outside = [],
}: App): Partial<Selection> => ({
  // If the reply has no namespaces, state keeps its own. An empty list would read as a change, and replace the app.
  ...(inside?.length && {
    namespaces: inside.map(({ namespace, labelSelectors }) => ({
      name: namespace,
      label_selectors: orNone(labelSelectors),
    })),
  }),
  cluster_scoped_resources: outside.map(({ GVK: { group, version, kind }, labelSelectors }) => ({
    group: group || null,
    version,
    kind,
    label_selectors: orNone(labelSelectors),
  })),
});

export const selectionToWire = ({ namespaces, cluster_scoped_resources: outside }: Selection): object => ({
  namespaceScopedResources: namespaces.map((it) => ({
    namespace: it.name,
    labelSelectors: it.label_selectors?.map(cleanSelector) ?? [],
  })),
  clusterScopedResources: outside.map(({ group, version, kind, label_selectors: labelSelectors }) => ({
    GVK: { group: group ?? "", version, kind },
    labelSelectors: labelSelectors?.map(cleanSelector) ?? [],
  })),
});
