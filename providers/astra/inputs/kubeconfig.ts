import { quote } from "./input-error";
import { expiryOf } from "./kubeconfig-expiry";
import { FLAGS, readFields, refuse, requireMatchingKey } from "./kubeconfig-fields";
import { withoutSecrets } from "./servers";
import { parseYaml } from "./yaml";
import { isMapping, type Mapping } from "./yaml-values";

export interface KubeconfigSource {
  readonly text: string;
  /** Where the text came from, if from a file. Relative references start at its folder. */
  readonly path?: string;
  readonly context?: string | null;
}

export interface Kubeconfig {
  /** One cluster, one user and one context, with every referenced file inlined. */
  readonly json: string;
  readonly secrets: readonly string[];
  /** Without any user, password or query that the URL holds. */
  readonly server: string;
  readonly clusterName: string;
  readonly expiresAt: string | null;
}

const SECRET_FIELDS = ["token", "password", "client-key-data"];

function entries(config: Mapping, section: string): Mapping[] {
  const list = config[`${section}s`];
  return Array.isArray(list) ? list.filter(isMapping) : [];
}

const namesIn = (config: Mapping, section: string): string =>
  entries(config, section)
    .map((entry) => quote(typeof entry.name === "string" ? entry.name : ""))
    .join(", ") || "none";

/** The fields of one named entry, without those that tools rewrite by themselves. */
function entryNamed(config: Mapping, section: string, name: string): Mapping {
  const [entry, twin] = entries(config, section).filter((candidate) => candidate.name === name);
  if (twin) refuse(`The kubeconfig has several ${section}s named ${quote(name)}. Keep one.`);
  if (!entry) refuse(`The kubeconfig has no ${section} ${quote(name)}. It has: ${namesIn(config, section)}.`);
  const fields = isMapping(entry[section]) ? entry[section] : {};
  return Object.fromEntries(
    Object.entries(fields).filter(([key, value]) => key !== "extensions" && value !== null && value !== ""),
  );
}

function chooseContext(config: Mapping, chosen: string | null | undefined): string {
  const [only, another] = entries(config, "context");
  const name = [chosen, config["current-context"], another ? "" : only?.name].find(Boolean);
  if (typeof name === "string") return name;
  refuse(`The kubeconfig has no current context. Set context to one of: ${namesIn(config, "context")}.`);
}

function requireStaticLogin(user: Mapping, name: string): void {
  const plugin = ["exec", "auth-provider"].find((field) => user[field]);
  if (plugin) {
    refuse(
      `The kubeconfig's user ${quote(name)} logs in through ${plugin}, a program that Astra cannot run. Create a Kubernetes service account for Astra, and use a kubeconfig that holds its token.`,
    );
  }
  if (!user.token && !user.password && !(user["client-certificate-data"] && user["client-key-data"])) {
    refuse(
      `The kubeconfig's user ${quote(name)} has no credentials. Add a token, or a client certificate and key.`,
    );
  }
  requireMatchingKey(user);
}

/** Reduces a kubeconfig to what Astra accepts. The result does not depend on format or key order. */
export function prepareKubeconfig({ text, path, context }: KubeconfigSource): Kubeconfig {
  const config = parseYaml(text, "The kubeconfig", { lastKeyWins: true, flags: FLAGS });
  if (!isMapping(config) || entries(config, "context").length === 0) {
    refuse(
      "The value is not a kubeconfig with contexts. Give its YAML or JSON, not a path or base64; for a path, use a file secret.",
    );
  }
  const contextName = chooseContext(config, context);
  const { cluster: clusterName, user: userName, namespace } = entryNamed(config, "context", contextName);
  if (typeof clusterName !== "string" || typeof userName !== "string") {
    refuse(`The kubeconfig's context ${quote(contextName)} must name both a cluster and a user.`);
  }
  const cluster = readFields(entryNamed(config, "cluster", clusterName), path);
  if (typeof cluster.server !== "string")
    refuse(`The kubeconfig's cluster ${quote(clusterName)} has no server. Add its URL.`);
  const user = readFields(entryNamed(config, "user", userName), path);
  requireStaticLogin(user, userName);
  return {
    secrets: SECRET_FIELDS.map((field) => user[field]).filter((value) => typeof value === "string"),
    server: withoutSecrets(cluster.server),
    clusterName,
    expiresAt: expiryOf(user),
    json: JSON.stringify({
      apiVersion: "v1",
      kind: "Config",
      clusters: [{ name: clusterName, cluster }],
      users: [{ name: userName, user }],
      contexts: [{ name: contextName, context: { cluster: clusterName, user: userName, namespace } }],
      "current-context": contextName,
    }),
  };
}
