import { differingInputs } from "../../../../providers/astra/core/adoption";
import { count } from "../../../../providers/astra/text/wording";
import type { Accounts } from "../../account/accounts";
import { readable } from "../../account/fields";
import type { Names } from "../../account/names";
import { textIn } from "../../terraform/plan-json";
import { joinLines, line, own, toPlain, type Line } from "../../terminal/line";
import type { Report, Row } from "../../terminal/render";
import { describeObject, describePlannedField } from "../../account/wording";
import type { Create, Left, Pair } from "./creates";
import type { Guess } from "./guesses";
import type { Pairing } from "./pairs";

const REASONS: Record<Left["reason"], string> = {
  ambiguous: "fits several objects. Import the right one by its id",
  contested: "fits the same object as another resource does. Remove one of the two, or import it by its id",
  held: "is held by another resource of this project. Write movedFrom or a moved block, or look it up instead",
  replaced: "would be replaced by the next apply. Change your code to match Astra first",
  unknown:
    "has a value that is not known until apply. Apply what it waits for with -target, and run this again",
  parent: "belongs to an object that was left",
  account: "is in an account that the plan does not reveal. Import it by its id",
};

function wordingOf(guess: Guess): { doubt: Line; question: Line; advice: Line[] } {
  const { name } = guess;
  if (guess.noun === "credential") {
    const others = guess.otherUsers.join(", ");
    return {
      doubt: line`Astra's credential ${name} may be another project's, since it is also used by: ${others}.`,
      question: line`Is Astra's credential ${name} yours to change and delete, though it is also used by: ${others}?`,
      advice: [
        line`If it is yours, confirm it in your code: give the credential the name ${JSON.stringify(name)}.`,
        own("If it is not, leave it. The next apply creates a credential of your own."),
      ],
    };
  }
  const server = guess.server ? line`${guess.server}` : own("the server in your kubeconfig");
  return {
    doubt: line`Astra's cluster ${name} may not be the one at ${server}.`,
    question: line`Is Astra's cluster ${name} the one at ${server}, and does no other project manage it?`,
    advice: [
      line`If it is that cluster, confirm it in your code: give the cluster the name ${JSON.stringify(name)}.`,
      own("If it is another one, give your cluster and its credential names that Astra does not have yet."),
    ],
  };
}

export const questionAbout = (guess: Guess): string => toPlain(wordingOf(guess).question);

export function adoptionReport(
  { pairs, guessed, left, missing }: Pairing,
  accounts: Accounts,
  names: Names,
): Report {
  function describe({ stack, resource, type, planned }: Create, live = planned): Line {
    const { path, address } = stack.locate(resource);
    return describeObject({
      kind: type.catalog.noun,
      name:
        names.ofResource(
          type.name,
          live === planned ? resource.change.after : live,
          resource.change.after_sensitive,
        ) ??
        path ??
        address,
      account: accounts.labelOf(textIn(live, "account_id") ?? ""),
      path,
      address,
    });
  }
  function candidateLines({ type, planned, candidates }: Left): Line[] {
    return candidates.map((live) => {
      const differing = differingInputs(type.schema, planned, live).map((name) =>
        describePlannedField({
          field: name,
          was: null,
          is: readable(type.name, name, live[name], {}, names),
        }),
      );
      return line`${String(live.id)}${differing.length > 0 ? line`, with ${joinLines(differing, ", ")}` : []}`;
    });
  }
  const row = (text: Line, details?: Line[]): Row => ({ line: text, details, risk: 0 });
  const pairLine = (it: Pair): Line => line`${describe(it, it.live)} is ${String(it.live.id)}`;
  function guessRow([guess, resting]: [Guess, readonly Pair[]]): Row {
    const { doubt, advice } = wordingOf(guess);
    return row(line`${doubt} These rest on it:`, [...resting.map(pairLine), ...advice]);
  }
  const guesses = [...guessed.values()].flat().length;
  const hasTokens = pairs.some(({ type }) => type.name === "astra_token");
  return {
    title: "Astra adoption",
    summary: `${count(pairs.length, "object")} to adopt, ${guesses > 0 ? `${guesses} only guessed, ` : ""}${left.length} left, ${missing.length} not in Astra.`,
    sections: [
      {
        title: "To adopt",
        rows: pairs.map((it) =>
          row(
            pairLine(it),
            it.differences.length > 0 ? [line`differs from your code in ${it.differences.join(", ")}`] : [],
          ),
        ),
      },
      { title: "Only guessed, and left unless you confirm them", rows: [...guessed].map(guessRow) },
      {
        title: "Left as they are",
        rows: left.map((it) => row(line`${describe(it)} ${own(REASONS[it.reason])}`, candidateLines(it))),
      },
      {
        title:
          left.length + guesses > 0
            ? "Not in Astra, or under an object that was left"
            : "Not in Astra, so the next apply creates them",
        rows: missing.map((it) => row(describe(it))),
      },
      {
        title: "Notes",
        rows: hasTokens
          ? [
              row(
                own(
                  "An adopted token keeps working, but its value cannot be read again. To get a new value, rotate it.",
                ),
              ),
            ]
          : [],
      },
    ],
  };
}
