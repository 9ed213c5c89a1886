// Which of an object's labels belong to the resource that manages it.
import { userLabels, type LabelEdits, type Labelled } from "../../api/wire/labels";

export type Labels = Record<string, string>;

export interface LabelView {
  read(item: Labelled): Labels;
  /** What to send so that `read` gives `labels`. */
  write(labels: Labels, live?: Labelled): LabelEdits;
}

export const OWN_LABELS: LabelView = { read: userLabels, write: (labels) => labels };

/** For a type that has no `labels` attribute. */
export const NO_LABELS: LabelView = { read: () => ({}), write: () => ({}) };
