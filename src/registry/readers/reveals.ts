import { unlessUnavailable } from '../../store/database.js';
import type { Reveal, SecretRows } from '../../store/secrets.js';

/** Who was shown which secrets. Noting that only touches memory. */
export class Reveals {
  /** By the keys of the secrets that were shown together, and then by name, the time. */
  #unstored = new Map<readonly string[], Map<string, number>>();

  constructor(private readonly rows: SecretRows) {}

  /** @param secrets The same list for the same answer, so that a repeated read adds nothing. */
  note(secrets: readonly string[], name: string): void {
    const times = this.#unstored.get(secrets);
    if (times) times.set(name, Date.now());
    else this.#unstored.set(secrets, new Map([[name, Date.now()]]));
  }

  async flush(): Promise<void> {
    const taken = this.#unstored;
    if (taken.size === 0) return;
    this.#unstored = new Map();
    const reveals = latestOf(listed(taken));
    await this.rows.noteReveals(reveals).catch((error: unknown) => {
      for (const { secret, name, time } of reveals)
        this.#unstored.set([secret], new Map([[name, time]]));
      throw error;
    });
  }

  /** The latest comes first. */
  async of(secrets: readonly string[]): Promise<Reveal[]> {
    // A database that takes no writes can still say what it has.
    await this.flush().catch(unlessUnavailable);
    const wanted = new Set(secrets);
    const recent = listed(this.#unstored).filter(({ secret }) => wanted.has(secret));
    return latestOf([...(await this.rows.reveals(secrets)), ...recent]).sort(
      (a, b) => b.time - a.time,
    );
  }
}

function listed(noted: ReadonlyMap<readonly string[], ReadonlyMap<string, number>>): Reveal[] {
  return [...noted].flatMap(([secrets, times]) =>
    secrets.flatMap((secret) => Array.from(times, ([name, time]) => ({ secret, name, time }))),
  );
}

function latestOf(reveals: readonly Reveal[]): Reveal[] {
  const latest = new Map<string, Reveal>();
  for (const reveal of reveals) {
    const key = `${reveal.secret} ${reveal.name}`;
    if (reveal.time > (latest.get(key)?.time ?? 0)) latest.set(key, reveal);
  }
  return [...latest.values()];
}
