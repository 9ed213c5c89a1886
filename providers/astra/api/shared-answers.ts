/** After this many failures, callers get the last one at once. A large plan would otherwise wait out the retries for each object. */
const MAX_FAILURES = 3;

/** Gives all callers one answer for each key. A failure reaches only the caller who asked, and the others ask again. */
export class SharedAnswers<K, V> {
  private readonly answers = new Map<K, Promise<V>>();
  private readonly failures = new Map<K, number>();

  has(key: K): boolean {
    return this.answers.has(key);
  }

  all(): Promise<V[]> {
    return Promise.all(this.answers.values());
  }

  get(key: K, ask: () => Promise<V>): Promise<V> {
    const shared = this.answers.get(key);
    if (shared) return shared.catch(() => (this.answers.get(key) === shared ? shared : this.get(key, ask)));
    const answer = ask().catch((error: unknown) => {
      const failures = (this.failures.get(key) ?? 0) + 1;
      this.failures.set(key, failures);
      if (failures < MAX_FAILURES) this.answers.delete(key);
      throw error;
    });
    this.answers.set(key, answer);
    return answer;
  }
}
