import type { Provider } from "../plugin/definitions";
import { Refusal } from "../plugin/diagnostics";
import { conceal, log } from "../plugin/log";
import { bool, number, optional, string, type Values } from "../plugin/schema";
import { parseDuration } from "../plugin/timeouts";
import { ifKnown } from "../plugin/values";
import type { ConnectionOptions } from "./api/connection";
import { withPropNames } from "./core/prop-names";
import { markedIfAsked, reportFromEnvironment, TOKEN_IN_REPORTS } from "./core/report";
import { Session } from "./core/session";
import { dataSources } from "./data-sources";
import { explainLockOut } from "./identity/principals/caller";
import { ephemeralToken } from "./identity/token/ephemeral";
import { checkVariableName, checkWholeNumber } from "./inputs/checks";
import { isSynthesized } from "./inputs/project-folder";
import { warnOfUnprotectedApps } from "./protection/app/gap";
import { backupAction } from "./protection/backup/action";
import { resources } from "./resources";

const schema = {
  endpoint: optional(
    string,
    "Astra's address. Falls back to `ASTRA_ENDPOINT`. Plain HTTP is for loopback only.",
  ),
  account_id: optional(string, "The account's UUID. Falls back to `ASTRA_ACCOUNT_ID`."),
  token: optional(
    string,
    "An API token. Falls back to `ASTRA_TOKEN`. Use an ephemeral variable, or saved plans hold it.",
    {
      sensitive: true,
    },
  ),
  token_env: optional(string, "The environment variable to read the token from, in place of `ASTRA_TOKEN`.", {
    check: checkVariableName,
  }),
  token_file: optional(string, "A file to read the token from."),
  ca_file: optional(
    string,
    "The CA certificates to trust in place of the built-in ones. Falls back to `ASTRA_CA_FILE`.",
  ),
  insecure_skip_verify: optional(bool, "Accept any server certificate. The default is `false`."),
  max_retries: optional(number, "How often to repeat a request after a passing fault. The default is `4`.", {
    check: checkWholeNumber(0, 20),
  }),
  max_concurrency: optional(number, "The most requests under way at once. The default is `10`.", {
    check: checkWholeNumber(1, 256),
  }),
  request_timeout: optional(string, "The longest that one request may take. The default is `30s`.", {
    check: parseDuration,
  }),
};

export type ProviderConfig = Partial<Values<typeof schema>>;

export const connectionOptions = (config: ProviderConfig): ConnectionOptions => ({
  endpoint: config.endpoint,
  accountId: config.account_id,
  token: config.token,
  tokenEnv: config.token_env,
  tokenFile: config.token_file,
  caFile: config.ca_file,
  insecureSkipVerify: config.insecure_skip_verify,
  maxRetries: config.max_retries,
  maxConcurrency: config.max_concurrency,
  requestTimeoutMs: config.request_timeout ? parseDuration(config.request_timeout) : null,
});

export const astraProvider: Provider<Session, typeof schema> = {
  name: "astra",
  description:
    "Connects to one Astra Control account. What is set neither here nor in the environment comes from the `config.yaml` of NetApp's toolkit.",
  example: `provider "astra" {
  endpoint  = "https://astra.example.com"
  token_env = "PRODUCTION_TOKEN"
}`,
  schema,
  resources,
  dataSources,
  ephemeralResources: [ephemeralToken],
  actions: [backupAction],

  validate({ token, token_env, token_file }) {
    if ([token, token_env, token_file].filter((value) => typeof value === "string").length <= 1) return;
    throw new Refusal("Several tokens", "Set at most one of token, token_env and token_file.");
  },

  explain: (error, session) => warnOfUnprotectedApps(explainLockOut(error, session), session),

  annotate: (diagnostic, typeSchema) =>
    markedIfAsked(isSynthesized(process.cwd()) ? withPropNames(diagnostic, typeSchema) : diagnostic),

  async configure(config, stop) {
    const known = ifKnown(config);
    if (!known || known.token === TOKEN_IN_REPORTS) return new Session(undefined, reportFromEnvironment());
    // Most launches only validate, and never need the HTTP client.
    const { connect } = await import("./api/client");
    const debug = (message: string): void => {
      log("debug", message);
    };
    return new Session(
      await connect(connectionOptions(known), { stop, conceal, log: debug }),
      reportFromEnvironment(),
    );
  },
};
