// Terraform reads every string as a template. These keep users' text as text, and CDKTF's tokens as tokens.
import { Fn, Token } from "cdktf";
import { escapeHcl, unicodeEscape } from "../../../providers/astra/text/escapes";

export const TOKEN = /(\$\{TfToken\[[^\]]+\]\})/;

function escapeAroundTokens(
  text: string,
  escape: (literal: string, tokenFollows: boolean) => string,
): string {
  const parts = text.split(TOKEN);
  return parts
    .map((part, index) => (index % 2 === 1 ? part : escape(part, index < parts.length - 1)))
    .join("");
}

/**
 * For a string in cdk.tf.json. `$${` would do for Terraform, but CDKTF takes it for the start of an
 * expression and then misrenders the tokens after it.
 */
export function jsonText(text: string): string {
  if (!text.includes("{")) return text;
  return escapeAroundTokens(text, (literal, tokenFollows) =>
    literal.replace(tokenFollows ? /[$%]+(?=\{|$)/g : /[$%]+(?=\{)/g, (run) => `\${"${run}"}`),
  );
}

export const hclKey = (key: string): string =>
  escapeAroundTokens(key, escapeHcl).replace(/^f(?=or$)/, unicodeEscape);

/** CDKTF's HCL renderer quotes a string that holds an expression, and passes on one that is quoted already. */
export function hclText(text: string): string {
  const escaped = escapeAroundTokens(text, escapeHcl);
  return TOKEN.test(escaped) ? escaped : `"${escaped}"`;
}

/** Keeps text that looks like one of CDKTF's tokens, such as `${TfToken[TOKEN.1]}`, from being taken for one. */
export const literal = (text: string): string =>
  text.replace(/(?<=\{Tf)(?=Token\[)/g, () => Token.asString(Fn.join("", [])));
