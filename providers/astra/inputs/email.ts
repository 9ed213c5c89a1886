import { InputError, quote } from "./input-error";

/** RFC 5321's limit. */
export const MAX_EMAIL_LENGTH = 254;

// RFC 5322's addresses, with the letters of any script.
const ATOM = /[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+/u.source;
const LABEL = /[\p{L}\p{M}\p{N}_-]+/u.source;
const ADDRESS = new RegExp(
  `^(?:${ATOM}(?:\\.${ATOM})*|"[!#-[\\]-~]+")@(?:${LABEL}(?:\\.${LABEL})*|\\[[\\w.:]+\\])$`,
  "u",
);

function refuse(value: string): never {
  const limit = value.length > MAX_EMAIL_LENGTH ? `, in at most ${MAX_EMAIL_LENGTH} characters` : "";
  throw new InputError(
    "Invalid email",
    `${quote(value)} is not an email address. Write it like "jo@example.com"${limit}.`,
  );
}

/** Lets a flawed address that Astra already holds be imported. */
export function checkEmailShape(value: string): void {
  if (value.length > MAX_EMAIL_LENGTH || !/^[^\s@<>]+@[^\s@<>]+$/.test(value)) refuse(value);
}

export function checkEmail(value: string): void {
  checkEmailShape(value);
  if (!ADDRESS.test(value) || /\p{DI}/u.test(value)) refuse(value);
}
