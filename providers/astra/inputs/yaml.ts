// Reads YAML or JSON in time that grows in step with its size. Errors give a line but never the text, which may be a secret.
import { Composer, Lexer, LineCounter, Parser, type CST } from "yaml";
import { requireInputSize } from "./files";
import { SecretInputError } from "./input-error";
import { MAX_YAML_DEPTH, TOO_DEEP, toValue, type Dialect, type Refuse } from "./yaml-values";

/** A kubeconfig takes about 150 for each context. */
const MAX_YAML_TOKENS = 400_000;

/** Stops at a limit or the first stray token, before the library's recursion and error list can grow. */
function* tokensOf(source: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const lexemes: string[] = [];
  for (const lexeme of new Lexer().lex(source))
    if (lexemes.push(lexeme) > MAX_YAML_TOKENS) refuse(`has more than the limit of ${MAX_YAML_TOKENS} parts`);
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of lexemes) {
    for (const token of parser.next(lexeme)) {
      if (token.type === "error") refuse(notValid("unexpected token"), token.offset);
      yield token;
    }
    // The stack also holds the document and the scalar that is being read.
    if (parser.stack.length > MAX_YAML_DEPTH + 2) refuse(TOO_DEEP, parser.offset);
  }
  yield* parser.end();
}

type Place = number | readonly number[] | { readonly offset: number };

const startOf = (place: Place): number | undefined =>
  typeof place === "number" ? place : "offset" in place ? place.offset : place[0];

const notValid = (code: string): string =>
  `is not valid YAML or JSON (${code.toLowerCase().replaceAll("_", " ")})`;

/**
 * The library keeps an Error for every flaw, which for millions of them takes gigabytes. It has no option to stop
 * sooner.
 */
function stopAtFirstError(composer: Composer, refuse: Refuse): void {
  let first: Parameters<Refuse> | undefined;
  const onError = (place: Place, code: string, _message: string, isWarning?: boolean): void => {
    if (isWarning) return;
    // The library catches what is thrown inside a collection, and reports it as another error.
    first ??= [notValid(code), startOf(place)];
    refuse(...first);
  };
  Object.assign(composer, { onError });
}

export interface YamlDocument {
  readonly value: unknown;
  /** The library's node for the value. */
  readonly root: unknown;
  readonly lines: LineCounter;
}

/** `!!binary` gives a Buffer. Empty documents, as after a last `---`, are passed over. */
export function parseYamlDocument(text: string, what: string, dialect: Dialect): YamlDocument {
  requireInputSize(text.length, what);
  const lines = new LineCounter();
  const refuse: Refuse = (problem, offset) => {
    const fix =
      offset === undefined ? "Check that it is the right file" : `Fix line ${lines.linePos(offset).line}`;
    throw new SecretInputError("Invalid YAML", `${what} ${problem}. ${fix}.`);
  };
  const composer = new Composer({
    schema: "failsafe",
    resolveKnownTags: false,
    merge: false,
    uniqueKeys: false,
  });
  stopAtFirstError(composer, refuse);
  let result: YamlDocument = { value: null, root: null, lines };
  for (const { errors, contents, range } of composer.compose(
    tokensOf(text.replace(/\r\n?/g, "\n"), lines, refuse),
  )) {
    const [error] = errors;
    if (error) refuse(notValid(error.code), error.pos[0]);
    const value = toValue(contents, dialect, refuse);
    if (value === null) continue;
    if (result.value !== null) refuse("holds several documents, where one is expected", range[0]);
    result = { value, root: contents, lines };
  }
  return result;
}

export const parseYaml = (text: string, what: string, dialect: Dialect): unknown =>
  parseYamlDocument(text, what, dialect).value;
