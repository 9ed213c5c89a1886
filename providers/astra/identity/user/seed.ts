// Derives each local user's first password from one secret, so that a new user needs no secret of their own.
import { hkdfSync } from "node:crypto";
import { conceal } from "../../../plugin/log";
import { placeOf, readSecret, type Secret } from "../../core/secret";
import { InputError } from "../../inputs/input-error";

/** Where `cdktf-astra first-password` reads the seed, and where new projects keep it. */
export const SEED_VARIABLE = "ASTRA_PASSWORD_SEED";

const MIN_SEED_LENGTH = 32;

/** Space around the seed is dropped, so that two copies of it give the same passwords. */
export function readSeed(source: Secret, variables = process.env): string {
  const seed = readSecret(source, "the seed for first passwords", variables).trim();
  conceal(seed);
  const problem = /[\r\n]/.test(seed)
    ? "more than one line"
    : seed.length < MIN_SEED_LENGTH && `fewer than ${MIN_SEED_LENGTH} characters`;
  if (!problem) return seed;
  throw new InputError(
    "Invalid seed",
    `For the seed of first passwords, ${placeOf(source)} holds ${problem}. Use your team's seed. If there is none yet, make one with "openssl rand -hex 32".`,
  );
}

// All that follows is a stored format. With any change, a password that was set earlier could no longer be printed.
const PURPOSE = "cdktf-astra-control first password 1";
/** Crockford's 32 characters, which leave out the letters that look like digits. */
const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";
const LENGTH = 25;
/** Astra's password policy is not published, and may ask for each class of character. */
const EVERY_CLASS = "Az9!";

/** Such as `7m2kq-x0d4b-9hhve-c31ta-p8wfn-Az9!`, which holds 125 bits. */
export function firstPasswordOf(seed: string, accountId: string, userId: string): string {
  const info = `${PURPOSE} ${userId.toLowerCase()}`;
  const bytes = new Uint8Array(hkdfSync("sha256", seed, accountId.toLowerCase(), info, LENGTH));
  const text = Array.from(bytes, (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join("");
  return text.replace(/.{5}/g, "$&-") + EVERY_CLASS;
}
