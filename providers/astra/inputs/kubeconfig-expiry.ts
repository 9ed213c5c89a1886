// When the login in a kubeconfig stops working, as far as the kubeconfig itself shows.
import { X509Certificate } from "node:crypto";
import type { Mapping } from "./yaml-values";

/** A service account's token is a JWT, whose `exp` counts seconds. Any other token says nothing. */
function tokenExpiry(token: string): number {
  try {
    const { exp } = JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString()) as Mapping;
    return typeof exp === "number" ? exp * 1000 : NaN;
  } catch {
    return NaN;
  }
}

/** The earlier expiry of the user's client certificate and token, in ISO 8601. */
export function expiryOf({ token, "client-certificate-data": certificate }: Mapping): string | null {
  const times = [
    typeof token === "string" ? tokenExpiry(token) : NaN,
    typeof certificate === "string"
      ? Date.parse(new X509Certificate(Buffer.from(certificate, "base64")).validTo)
      : NaN,
  ];
  const earliest = new Date(Math.min(...times.filter(Number.isFinite)));
  return Number.isNaN(earliest.getTime()) ? null : earliest.toISOString();
}
