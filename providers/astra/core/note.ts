// What the plan of any type tells its deletion. A type that has more to tell extends `SharedNote`.

export interface Named {
  readonly id: string;
  readonly name: string;
}

/** An object that the plan replaces, and whose children Terraform therefore deletes first. */
export interface ReplacedParent extends Named {
  /** Such as `astra_app`. */
  readonly type: string;
  readonly note: SharedNote;
}

export interface SharedNote {
  /** For the second call of a replacement, which Terraform makes without the old object. */
  predecessor?: Named;
  deletionIsPlanned?: true;
  /** Another resource holds the object now, so the deletion only removes it from state. */
  superseded?: boolean;
  /** The ids of the objects that the plan said would be deleted. */
  deletes?: string[];
  /** The ids of the objects whose data, such as backups, the plan said would be erased. */
  erases?: string[];
  parents?: ReplacedParent[];
}

/** The parents in a note, and their parents, with the topmost first. */
export const ancestorsIn = ({ parents = [] }: Readonly<SharedNote>): ReplacedParent[] =>
  parents.flatMap((parent) => [...ancestorsIn(parent.note), parent]);
