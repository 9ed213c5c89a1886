import { STATUS_CODES } from "node:http";
import * as z from "zod/mini";
import { oneLine } from "../text/escapes";

/** Astra did not do what was asked, in words for the user. */
export class AstraError extends Error {
  constructor(
    readonly summary: string,
    message: string,
  ) {
    super(message);
  }

  /** Adds advice that only the caller can give. */
  advise(advice: string): this {
    this.message += `\n\n${advice}`;
    return this;
  }
}

export interface Failure {
  readonly status?: number;
  /** Set only when the reply is one of Astra's own problem documents. */
  readonly problem?: number;
  /** The reply is a problem document or `{"error": …}`, the two forms that Astra is known to use. */
  readonly fromApi?: boolean;
  /** Node's code for a failure of the network or of TLS. */
  readonly code?: string;
  /** Trying again may help. */
  readonly transient: boolean;
  /** A write may have taken effect all the same. */
  readonly uncertain: boolean;
  readonly retryAfterMs?: number;
}

/** One request failed. */
export class RequestError extends AstraError {
  constructor(
    action: string,
    message: string,
    readonly failure: Failure,
  ) {
    super(`Could not ${action}`, message);
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is RequestError =>
  error instanceof RequestError && statuses.includes(error.failure.status ?? 0);

/** For a list that Astra itself says it lacks, or hides from this token. A guard must not use this. */
export function noneIfUnavailable(error: unknown): never[] {
  if (hasStatus(error, 403, 404) && error.failure.fromApi) return [];
  throw error;
}

/** For hooks and replication: whether Astra itself says that the feature is off or absent. No such object exists then. */
export function isFeatureOff(error: unknown): boolean {
  const problem = hasStatus(error, 403, 404) && error.failure.problem;
  return [HOOKS_ARE_OFF, NO_REPLICATION, NO_SUCH_COLLECTION].some((it) => it === problem);
}

export function noneIfFeatureIsOff(error: unknown): never[] {
  if (isFeatureOff(error)) return [];
  throw error;
}

/** For a read that only adds to what the user is told. */
export function ignoreAstraError(error: unknown): undefined {
  if (error instanceof AstraError) return undefined;
  throw error;
}

const words = z.catch(z.optional(z.string()), undefined);
const reasons = z.catch(z.array(z.object({ name: words, reason: words, detail: words })), []);
const errorBody = z.object({
  type: words,
  title: words,
  detail: words,
  error: words,
  correlationID: words,
  schemaValidationFailure: words,
  invalidFields: reasons,
  invalidParams: reasons,
  problemDetails: reasons,
});

const MAX_REASON_LENGTH = 2000;

const STATUS_ADVICE: Record<number, string> = {
  401: "Astra does not accept the API token. Check ASTRA_TOKEN, or create a new token.",
  403: "Check the account id, and that the token's user is enabled and has a role that allows this.",
};

export const HOOKS_ARE_OFF = 168;
const NO_REPLICATION = 125;
const NO_SUCH_COLLECTION = 2;

export const HOW_TO_SWITCH_HOOKS_ON =
  'An admin or owner can switch them on in the account settings. To do that in code, declare an astra_setting with the name "astra.account.executionHooks.enabled" and the config {"isEnabled":"true"}.';

const PROBLEM_ADVICE: Record<string, string> = {
  121: "Another app on that cluster has this name. Choose another name.",
  [NO_REPLICATION]: "This server has no replication. Only Astra Control Center has it.",
  150: "Check that both clusters have storage that Astra can replicate between.",
  72: "An execution hook still uses this script. Remove that first.",
  25: "The licence has expired, which stops backups and new apps. Install a current one.",
  [HOOKS_ARE_OFF]: `Hooks are switched off in this account, as on every new install since 23.10. ${HOW_TO_SWITCH_HOOKS_ON}`,
};

function parseErrorBody(text: string): z.infer<typeof errorBody> | undefined {
  try {
    return errorBody.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function reasonIn(text: string, body: z.infer<typeof errorBody> | undefined): string {
  if (!body) {
    if (!text.trimStart().startsWith("<")) return text;
    const title = /<title>([^<]*)</i.exec(text)?.[1];
    return `an HTML page${title ? ` titled "${title.trim()}"` : ""}, probably from a proxy`;
  }
  const fields = [...body.invalidFields, ...body.invalidParams, ...body.problemDetails].map(
    ({ name, reason, detail }) => [name, reason ?? detail].filter(Boolean).join(": "),
  );
  return [body.detail ?? body.title ?? body.error, body.schemaValidationFailure, ...fields]
    .filter(Boolean)
    .join(" ");
}

/** Long text is left out whole, because a cut could split a secret that the server echoed and slip it past redaction. */
function shown(text: string): string {
  const line = oneLine(text);
  return line.length > MAX_REASON_LENGTH ? `a reply of ${text.length} characters` : line;
}

function parseRetryAfter(header: string | undefined): number | undefined {
  const ms = /^\d+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}

export interface RawReply {
  readonly status: number;
  readonly header: (name: string) => string | undefined;
  readonly text: string;
}

/** `line` is the request, such as `GET https://host/path`. */
export function errorFromReply(
  action: string,
  line: string,
  { status, header, text }: RawReply,
): RequestError {
  const body = parseErrorBody(text);
  const number = /\/problems\/(\d+)$/.exec(body?.type ?? "")?.[1];
  const reason = shown(reasonIn(text, body));
  const correlation = shown(
    body?.correlationID ?? header("x-correlation-id") ?? header("x-request-id") ?? "",
  );
  const fromApi = Boolean(number ?? body?.error);
  const lines = [
    `${line} answered ${status} ${STATUS_CODES[status] ?? ""}${number ? ` (problem ${number})` : ""}${reason && `: ${reason}`}`,
    correlation && `Correlation id: ${correlation}`,
    status >= 300 &&
      status < 400 &&
      `It redirects to ${shown(header("location") ?? "another address")}. Redirects are not followed, so that the token stays with this host. Set the endpoint to Astra's own address.`,
    status === 404 && !fromApi && "This reply is not from Astra's API. Check the endpoint and any proxy.",
    PROBLEM_ADVICE[number ?? ""] ?? STATUS_ADVICE[status],
  ];
  return new RequestError(action, lines.filter(Boolean).join("\n"), {
    status,
    fromApi,
    problem: number ? Number(number) : undefined,
    transient:
      [429, 502, 503, 504].includes(status) || (line.startsWith("GET ") && [408, 500].includes(status)),
    uncertain: status >= 500 || status < 300,
    retryAfterMs: parseRetryAfter(header("retry-after")),
  });
}

/** The code of any failure to get a tunnel from a proxy. */
export const PROXY_FAILED = "ERR_PROXY_TUNNEL";

/** The failures that come before a request is sent, by Node's code. The first match counts. */
const NEVER_SENT: readonly [code: RegExp, advice: string, transient?: true][] = [
  [/ALTNAME/, "Use an endpoint that the server's certificate names."],
  [
    /CERT|UNABLE_TO_(VERIFY|GET_ISSUER)/,
    "The server's certificate is not trusted. Set ASTRA_CA_FILE or ca_file to its CA.",
  ],
  [/WRONG_VERSION_NUMBER/, "That port does not speak HTTPS."],
  [
    new RegExp(PROXY_FAILED),
    "Check the proxy's address and login. An HTTPS proxy's CA must be in ASTRA_CA_FILE or ca_file.",
    true,
  ],
  [
    /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|CONNECT_TIMEOUT/,
    "The server is unreachable. Check the endpoint, the network and HTTPS_PROXY.",
    true,
  ],
];

export function errorFromNetwork(action: string, line: string, cause: NodeJS.ErrnoException): RequestError {
  const code = typeof cause.code === "string" ? cause.code : "";
  const [, advice, transient = !advice] = NEVER_SENT.find(([pattern]) => pattern.test(code)) ?? [];
  const message = `${line} failed: ${oneLine(cause.message) || code}.${advice ? `\n${advice}` : ""}`;
  return new RequestError(action, message, { code, transient, uncertain: !advice });
}
