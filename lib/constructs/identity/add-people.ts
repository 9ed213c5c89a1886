// Adds the users, groups and grants that a people file lists.
import { basename, isAbsolute } from "node:path";
import { Annotations, TerraformStack, type TerraformProvider } from "cdktf";
import type { Construct } from "constructs";
import { quote } from "../../../providers/astra/inputs/input-error";
import { ANY_ENTRY, passwordVariableOf, type Entry } from "../../../providers/astra/inputs/people/entry";
import { NO_ROLE, parseLimit } from "../../../providers/astra/inputs/people/fields";
import { linesByText } from "../../../providers/astra/inputs/people/remarks";
import { constructIdFor } from "../base/reserved-ids";
import { anything, checkProps, listOf, mapOf, reference, text, type PropTypes } from "../base/props";
import type { ICluster, ILdapSetting } from "../base/references";
import { secret, Secret } from "../base/secret";
import { defined } from "../base/strict";
import { literal } from "../base/text";
import { fail } from "../base/validation";
import { DataAstraCluster } from "../infrastructure/cluster-lookups";
import { Namespace } from "../infrastructure/namespace";
import { Group } from "./group";
import { LdapSetting } from "./ldap-setting";
import { peopleFileAt, profileOf, type ReadPeopleOptions } from "./people";
import { roleNamed } from "./role";
import { User } from "./user";

export interface AddPeopleOptions extends ReadPeopleOptions {
  /** The `LdapSetting` that LDAP users and groups wait for. @default none, for LDAP that another stack sets up */
  readonly ldap?: ILdapSetting;
  /** The clusters that the file names, as in `prod/web`. @default each is looked up by its name in Astra */
  readonly clusters?: Readonly<Record<string, ICluster>>;
  /** The secret from which each new local user's first password is derived. @default a variable for each, such as `JO_PASSWORD` */
  readonly firstPasswordSeed?: Secret;
  /** The account, in a stack that has several. @default that of `ldap`, or else the default provider */
  readonly provider?: TerraformProvider;
}

/** Only the file says which of the two it is. So the compiler takes it for either, and synth checks. */
export type UserOrGroup = Omit<User, "_astraType"> | Omit<Group, "_astraType">;

const PROP_TYPES: PropTypes<AddPeopleOptions> = {
  ldap: reference("LDAP setting"),
  clusters: mapOf(reference("cluster")),
  ignore: listOf(text),
  firstPasswordSeed: secret,
  provider: anything,
};

function principalFor(scope: Construct, path: string, entry: Entry, options: AddPeopleOptions): User | Group {
  const { ldap, provider, firstPasswordSeed } = options;
  const id = constructIdFor(scope, entry.id);
  if (scope.node.tryFindChild(id))
    fail(
      `${path}, line ${entry.line}`,
      `The code has a construct with the id ${quote(id)} already. Give this entry another id.`,
    );
  const inLdap = defined({ provider, ldapSetting: ldap });
  if ("group" in entry) return new Group(scope, id, { ...inLdap, dn: literal(entry.group) });
  const { source, dn } = entry;
  const password = firstPasswordSeed
    ? { firstPasswordSeed }
    : { password: Secret.fromEnv(passwordVariableOf(entry.id)) };
  const login =
    source === "ldap"
      ? { ...inLdap, authProvider: "ldap" as const, dn: dn && literal(dn) }
      : { provider, ...password, requirePasswordChange: true };
  return new User(scope, id, { ...profileOf(entry), ...defined(login) });
}

/** Without `ldap`, a deploy could create an LDAP user before it enables LDAP. */
function requireLdapOption(scope: Construct, path: string, entries: readonly Entry[]): void {
  const first = entries.find((it) => "group" in it || it.source === "ldap");
  if (first && TerraformStack.of(scope).node.findAll().some(isOwnLdapSetting))
    fail(
      `${path}, line ${first.line}`,
      `${quote(first.id)} comes from LDAP, which this stack sets up. Give addPeople the LdapSetting, as in { ldap }.`,
    );
}

const isOwnLdapSetting = (it: Construct): boolean => it instanceof LdapSetting && !it.provider;

/** Says where the file names a cluster or a limit, for the error of a look-up that finds nothing. */
function placesIn(
  path: string,
  entries: readonly Entry[],
  nameIn: (limit: string) => string,
): Map<string, string> {
  const uses = entries.flatMap(({ line, namespaces = [] }) =>
    namespaces.map((it) => ({ line, text: nameIn(it) })),
  );
  // An absolute path would make the synthesized file differ between checkouts.
  const file = isAbsolute(path) ? basename(path) : path;
  return new Map([...linesByText(uses)].map(([name, lines]) => [name, literal(`${file}, ${lines}`)]));
}

function clusterIn(written: string): string {
  const limit = parseLimit(written);
  return "key" in limit ? "" : (limit.cluster ?? "");
}

/** Adds the users, groups and grants in a JSON, YAML or CSV file, and returns the users and groups by id. A relative path starts at the project's folder. */
export const addPeople = (
  scope: Construct,
  path: string,
  options: AddPeopleOptions = {},
): Record<string, UserOrGroup> => {
  checkProps(scope, options, PROP_TYPES, "addPeople");
  const { ldap, ignore, provider = ldap instanceof LdapSetting ? ldap.provider : undefined } = options;
  const { entries, warnings } = peopleFileAt(path, ignore, ANY_ENTRY);
  for (const warning of warnings) Annotations.of(scope).addWarning(warning);
  if (!ldap && !provider) requireLdapOption(scope, path, entries);

  const clusters = new Map(Object.entries(defined(options.clusters ?? {})));
  const clusterPlaces = placesIn(path, entries, clusterIn);
  const limitPlaces = placesIn(path, entries, (written) => written);
  /** A cluster is looked up once, under the first user or group that names it. */
  function clusterNamed(name: string, principal: Construct): ICluster {
    const cluster =
      clusters.get(name) ??
      new DataAstraCluster(
        principal,
        `cluster${clusters.size}`,
        defined({ provider, name: literal(name), namedIn: clusterPlaces.get(name) }),
      );
    clusters.set(name, cluster);
    return cluster;
  }
  function namespaceFor(written: string, principal: Construct): Namespace {
    const limit = parseLimit(written);
    if ("key" in limit) return Namespace.byLabel(limit.key, limit.value);
    const { name, cluster } = limit;
    return Namespace.byName(name, {
      ...(cluster && { cluster: clusterNamed(cluster, principal) }),
      namedIn: limitPlaces.get(written),
    });
  }

  return Object.fromEntries(
    entries.map((entry) => {
      const { id, role } = entry;
      const principal = principalFor(scope, path, entry, { ...options, provider });
      const namespaces = entry.namespaces?.map((it) => namespaceFor(it, principal));
      if (role !== NO_ROLE) principal.grant(roleNamed(role), defined({ namespaces }));
      return [id, principal];
    }),
  );
};
