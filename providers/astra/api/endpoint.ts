import { InputError, quote, SecretInputError } from "../inputs/input-error";

const isLoopback = (hostname: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/** Accepts a bare host and trailing slashes. */
export function parseEndpoint(text: string): URL {
  if (/[@?#]/.test(text)) {
    throw new SecretInputError(
      "Invalid endpoint",
      'The endpoint holds a user name, query or fragment. Write it like "https://astra.example.com".',
    );
  }
  const spelled = text.includes("://") ? text : `https://${text}`;
  const url = URL.canParse(spelled) ? new URL(spelled) : undefined;
  if (!url || !["https:", "http:"].includes(url.protocol)) {
    throw new InputError(
      "Invalid endpoint",
      `${quote(text)} is not a URL. Write it like "https://astra.example.com".`,
    );
  }
  if (url.protocol === "http:" && !isLoopback(url.hostname)) {
    throw new InputError("Insecure endpoint", `${quote(text)} would send the token unencrypted. Use https.`);
  }
  return url;
}
