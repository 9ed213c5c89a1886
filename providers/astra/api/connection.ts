import { isUuid } from "../inputs/checks";
import { locateFile, readTextFile } from "../inputs/files";
import { InputError, quote, SecretInputError } from "../inputs/input-error";
import { certificatesInBundle, readCertificateFile, toPem } from "../inputs/pem";
import { usersFolder } from "../inputs/project-folder";
import { parseEndpoint } from "./endpoint";
import type { ToolkitSearch } from "./toolkit-config";

/** What the user set explicitly. */
export interface ConnectionOptions {
  readonly endpoint?: string | null;
  readonly accountId?: string | null;
  readonly token?: string | null;
  readonly tokenEnv?: string | null;
  readonly tokenFile?: string | null;
  readonly caFile?: string | null;
  readonly insecureSkipVerify?: boolean | null;
  readonly maxRetries?: number | null;
  readonly maxConcurrency?: number | null;
  readonly requestTimeoutMs?: number | null;
}

export interface Connection {
  readonly endpoint: URL;
  readonly accountId: string;
  readonly token: string;
  readonly ca?: string;
  readonly verifyTls: boolean;
  readonly maxRetries: number;
  readonly maxConcurrency: number;
  readonly requestTimeoutMs: number;
  readonly origins: Origins;
}

export const DEFAULTS = { maxRetries: 4, maxConcurrency: 10, requestTimeoutMs: 30_000 } as const;

/** CI systems set a variable that has no value to the empty string. */
const firstSet = (...values: (string | null | undefined)[]): string | undefined =>
  values.map((value) => value?.trim()).find(Boolean);

function explicitToken(
  { token, tokenEnv, tokenFile }: ConnectionOptions,
  folder: string,
  env: NodeJS.ProcessEnv,
): string | undefined {
  if (!tokenEnv && !tokenFile) return firstSet(token, env.ASTRA_TOKEN);
  // No fallback here: ASTRA_TOKEN may belong to another account or host.
  const named = tokenFile
    ? readTextFile(locateFile(tokenFile, folder, env), "the API token")
    : env[tokenEnv ?? ""];
  if (firstSet(named)) return named;
  const source = tokenFile ? `The file ${quote(tokenFile)}` : `The environment variable ${tokenEnv ?? ""}`;
  throw new InputError("Missing API token", `${source} holds no token. Put an Astra API token in it.`);
}

function cleanToken(raw: string): string {
  const token = raw.trim().replace(/^(authorization:\s*)?bearer\s+/i, "");
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw new SecretInputError(
    "Invalid API token",
    "The token has a space, line break or non-ASCII character inside it. Copy it again as one line.",
  );
}

/** Such as `ASTRA_TOKEN`. A file's path stands apart, so that a report can leave it out. */
export interface Origin {
  readonly source: string;
  readonly path?: string;
}

export type Origins = Readonly<Record<"endpoint" | "accountId" | "token" | "ca", Origin | undefined>>;

function originsOf(
  options: ConnectionOptions,
  env: NodeJS.ProcessEnv,
  toolkitPath: string | undefined,
): Origins {
  const from = (given: string | null | undefined, variable: string, path?: string): Origin | undefined => {
    if (firstSet(given)) return { source: "the provider block" };
    if (firstSet(env[variable])) return { source: variable };
    return path ? { source: "the toolkit's config.yaml", path } : undefined;
  };
  return {
    endpoint: from(options.endpoint, "ASTRA_ENDPOINT", toolkitPath),
    accountId: from(options.accountId, "ASTRA_ACCOUNT_ID", toolkitPath),
    token: from(options.token ?? options.tokenEnv ?? options.tokenFile, "ASTRA_TOKEN", toolkitPath),
    ca: from(options.caFile, "ASTRA_CA_FILE"),
  };
}

/** Each value comes from the options, else the environment, else the toolkit's config.yaml. */
export async function resolveConnection(
  options: ConnectionOptions,
  folder = process.cwd(),
  env = process.env,
): Promise<Connection> {
  const home = usersFolder(folder);
  const givenEndpoint = firstSet(options.endpoint, env.ASTRA_ENDPOINT);
  const givenAccount = firstSet(options.accountId, env.ASTRA_ACCOUNT_ID);
  const givenToken = explicitToken(options, folder, env);
  const search: ToolkitSearch =
    givenEndpoint && givenAccount && givenToken
      ? { skipped: [] }
      : (await import("./toolkit-config")).findToolkitConfig(home, env);

  function missing(what: string, attribute: string, variable: string, aside = ""): never {
    const hints = [`Set ${variable}, or ${attribute} on the provider.`, aside, ...search.skipped];
    throw new InputError(`Missing ${what}`, hints.filter(Boolean).join("\n"));
  }

  const endpoint = givenEndpoint
    ? parseEndpoint(givenEndpoint)
    : (search.found?.endpoint ?? missing("Astra endpoint", "endpoint", "ASTRA_ENDPOINT"));
  const toolkit = search.found?.endpoint.origin === endpoint.origin ? search.found : undefined;
  const otherHost =
    search.found && `${search.found.path} is for ${search.found.endpoint.host}, so it is not used.`;
  const token = givenToken ?? toolkit?.token ?? missing("API token", "token", "ASTRA_TOKEN", otherHost);
  const accountId =
    givenAccount ?? toolkit?.accountId ?? missing("account id", "account_id", "ASTRA_ACCOUNT_ID", otherHost);
  if (!isUuid(accountId)) {
    // A long value is more likely the token in the wrong variable than a mistyped id.
    const shown = accountId.length > 40 ? "The account id" : `The account id ${quote(accountId)}`;
    throw new SecretInputError(
      "Invalid account id",
      `${shown} is not a UUID. Copy it from Astra's API access page.`,
    );
  }

  const caFromEnv = firstSet(env.ASTRA_CA_FILE);
  const caFile = options.caFile
    ? locateFile(options.caFile, folder, env)
    : caFromEnv && locateFile(caFromEnv, home, env);
  return {
    endpoint,
    accountId: accountId.toLowerCase(),
    token: cleanToken(token),
    ca: caFile && toPem(readCertificateFile(caFile, "the CA file", certificatesInBundle)),
    verifyTls: !(options.insecureSkipVerify ?? (!caFile && toolkit?.skipVerify)),
    maxRetries: options.maxRetries ?? DEFAULTS.maxRetries,
    maxConcurrency: options.maxConcurrency ?? DEFAULTS.maxConcurrency,
    requestTimeoutMs: options.requestTimeoutMs ?? DEFAULTS.requestTimeoutMs,
    origins: originsOf(options, env, toolkit?.path),
  };
}
