// Which of an object's labels belong to the resource that manages it.
import { labelOf, PARKED_LABEL, userLabels, type LabelEdits, type Labelled } from "../../api/wire/labels";

export type Labels = Record<string, string>;

export interface LabelView {
  read(item: Labelled): Labels;
  /** What to send so that `read` gives `labels`. */
  write(labels: Labels, live?: Labelled): LabelEdits;
}

/** The mark of a parked object shows like a user's label. So the apply that imports such an object also removes the mark. */
export const OWN_LABELS: LabelView = {
  read(item) {
    const mark = labelOf(item, PARKED_LABEL);
    return { ...userLabels(item), ...(mark && { [PARKED_LABEL]: mark }) };
  },
  write: (labels) => ({ [PARKED_LABEL]: null, ...labels }),
};

/** For a type that has no `labels` attribute. */
export const NO_LABELS: LabelView = { read: () => ({}), write: () => ({}) };
