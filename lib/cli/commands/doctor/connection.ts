// Checks each step of connecting to an account, so that a failure names its step.
import { connect, type AstraApi } from "../../../../providers/astra/api/client";
import { resolveConnection, type Connection, type Origin } from "../../../../providers/astra/api/connection";
import { hasStatus, RequestError } from "../../../../providers/astra/api/errors";
import { proxyFor } from "../../../../providers/astra/api/proxy";
import { connectionOptions, type ProviderConfig } from "../../../../providers/astra/provider";
import { conceal } from "../../../../providers/plugin/log";
import { causeOf, check, detailOf, type Check } from "./check";
import type { Context } from "../../terminal/context";

export interface ProviderBlock {
  readonly config: ProviderConfig;
  readonly folder: string;
}

/** One retry at most: a person is waiting, and wants to see the fault. */
const MAX_RETRIES = 1;

function origin(name: string, from: Origin | undefined, value?: string): Check {
  const detail = [value, from?.path && `in ${from.path}`].filter(Boolean).join(" ");
  return check(name, "ok", `from ${from?.source ?? ""}`, detail || undefined);
}

function checkProxy({ endpoint }: Connection, env: NodeJS.ProcessEnv): Check {
  try {
    const proxy = proxyFor(endpoint, env);
    return proxy
      ? check("proxy", "ok", `from ${proxy.variable}`, proxy.url.host)
      : check("proxy", "ok", "none applies");
  } catch (error) {
    return check("proxy", "failed", "not an address", detailOf(error));
  }
}

function checkTls({ endpoint, verifyTls, origins }: Connection): Check {
  if (endpoint.protocol === "http:") return check("tls", "ok", "none, on loopback");
  if (verifyTls)
    return check(
      "tls",
      "ok",
      `verified with ${origins.ca ? `the CA file from ${origins.ca.source}` : "Node's CAs"}`,
    );
  const fix =
    "Anyone on the way can take the token. Set ASTRA_CA_FILE, in place of insecure_skip_verify or verifySSL.";
  return check("tls", "warning", "the certificate is not verified", fix);
}

function stepThatFailed(error: unknown): string {
  if (hasStatus(error, 401, 403)) return "token";
  return error instanceof RequestError && /CERT|TLS|SSL|UNABLE_TO/.test(error.failure.code ?? "")
    ? "tls"
    : "server";
}

/** Returns the checks, and the client if all of them passed. */
export async function checkConnection(
  { env }: Context,
  { config, folder }: ProviderBlock,
): Promise<[Check[], AstraApi?]> {
  const options = { ...connectionOptions(config), maxRetries: MAX_RETRIES };
  let connection;
  try {
    connection = await resolveConnection(options, folder, env);
  } catch (error) {
    return [
      [check("settings", "failed", (error as { summary?: string }).summary ?? "unusable", detailOf(error))],
    ];
  }
  const { origins, endpoint, accountId } = connection;
  const checks = [
    origin("endpoint", origins.endpoint, endpoint.origin),
    origin("account id", origins.accountId, accountId),
    origin("token value", origins.token),
    checkProxy(connection, env),
  ];
  if (checks.some(({ result }) => result === "failed")) return [checks];
  try {
    const api = await connect(options, { folder, env, conceal });
    return [[...checks, checkTls(connection), check("token", "ok", "accepted")], api];
  } catch (error) {
    return [[...checks, check(stepThatFailed(error), "failed", causeOf(error), detailOf(error))]];
  }
}
