/** What installing needs to know of the command that asks for it. */
export interface Caller {
  /** Where relative paths start, and where npm looks for the project's settings. */
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;
  readonly temporaryFolder: string;
  readonly terminal: { readonly progress: (message: string) => void };
}
