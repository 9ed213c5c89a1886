// The deletions that something outside the plan will hold up.
import { nounOf } from "../../../providers/astra/catalog";
import type { HeldUp } from "../predict/held-up";
import { placeOf, type Prediction } from "../predict/prediction";
import type { Location } from "../terraform/planned-stack";

export interface Blocked extends Location, Pick<HeldUp, "outcome" | "by"> {
  readonly kind: string;
  readonly name: string;
  readonly account: string | null;
}

/** `onFailure` is told of a deletion that could not be checked. */
export const findBlocked = (prediction: Prediction, onFailure: (name: string) => void): Blocked[] =>
  [...prediction.accounts.values()]
    .flatMap(({ heldUp }) => heldUp)
    .flatMap(({ change, outcome, by, isUnsure }) => {
      const kind = nounOf(change.astraType);
      const name = prediction.names.of(String(change.before?.id));
      if (isUnsure) onFailure(`${kind} ${name}`);
      return by.length > 0 ? { kind, name, outcome, by, ...placeOf(change, prediction) } : [];
    });
