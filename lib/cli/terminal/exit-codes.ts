export const EXIT = {
  ok: 0,
  error: 1,
  /** The command worked, and found something: drift, an offender, or a plan that trips a gate. */
  findings: 2,
} as const;
