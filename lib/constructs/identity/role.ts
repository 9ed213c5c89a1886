/** Astra's roles, lowest first. Across a user's own and their groups' roles, the highest wins. */
export enum Role {
  /** Sees resources. */
  VIEWER = "viewer",
  /** Also manages apps and clusters. */
  MEMBER = "member",
  /** Also adds and removes users, except owners. */
  ADMIN = "admin",
  /** Can do everything. */
  OWNER = "owner",
}

/** The name must have been checked. */
export const roleNamed = (name: string): Role => Role[name.toUpperCase() as keyof typeof Role];
