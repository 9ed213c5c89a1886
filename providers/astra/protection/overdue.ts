/**
 * Whether something that should happen once in each period is late. A run takes time, so it may be late by a quarter of
 * its period, and by at least `leastGraceMs`. A time or period that is NaN is never overdue.
 */
export const isOverdue = (since: number, periodMs: number, leastGraceMs: number): boolean =>
  Date.now() - since > periodMs + Math.max(periodMs / 4, leastGraceMs);
