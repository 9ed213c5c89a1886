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
