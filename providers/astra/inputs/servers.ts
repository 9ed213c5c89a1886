// The addresses that Astra is told to connect to. One may hold a password, which no error shows.
import { checkOneWord } from "./checks";
import { InputError, quote, SecretInputError } from "./input-error";

export const withoutSecrets = (address: string): string =>
  address.replace(/^(\w+:\/\/)?[^]*@/, "$1").replace(/[?#][^]*/, "");

/** A bare `host:port` counts as the first of `schemes`. */
export function isAddress(text: string, schemes: readonly string[]): boolean {
  const spelled = text.includes("://") ? text : `${schemes[0] ?? ""}://${text}`;
  if (/[\s<>]|^https?(\/|:\/(?!\/))/i.test(text) || !URL.canParse(spelled)) return false;
  const { protocol, hostname } = new URL(spelled);
  return schemes.includes(protocol.slice(0, -1)) && /^([\w.-]+|\[.+\])$/.test(hostname);
}

export function checkS3Server(address: string): void {
  if (address.includes("@"))
    throw new SecretInputError(
      "Invalid S3 server",
      "server_url holds a user name. Put the keys in the bucket's credential.",
    );
  const shown = quote(withoutSecrets(address));
  checkOneWord(address, shown);
  if (isAddress(address, ["https", "http"])) return;
  throw new InputError(
    "Invalid S3 server",
    `${shown} is not a server's address. Write it like "s3.example.com", and give the bucket's name on its own.`,
  );
}

export function checkBucketName(name: string): void {
  checkOneWord(name);
  if (!name.includes("://")) return;
  throw new InputError("Invalid bucket name", `${quote(name)} is an address. Give the bucket's name alone.`);
}
