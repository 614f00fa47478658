import { invalidRequest } from '../../core/errors.js';
import { checkPlatformName, splitEnvironment, splitId } from '../../core/model/names.js';
import { mayBeStored, unlessUnavailable } from '../../store/database.js';
import { MOST_ASKED, type ReadCount, type UsageRows } from '../../store/usage.js';
import { Queue } from '../../support/queue.js';
import { nextSlice } from '../../support/task.js';
import { detached } from '../../support/text.js';
import { USAGE_DAYS } from '../../wire/names.js';
import type { UsageItem, UsageQuery } from '../../wire/readers.js';
import { type Delivery, usageKeyOf } from './delivery.js';

const DAY_MS = 86_400_000;
const ROWS_PER_TRANSACTION = 1000;

interface Day {
  readonly name: string;
  readonly startsAt: number;
  /** Those that are not stored yet. */
  readonly counts: Map<string, ReadCount>;
  readonly askedByPlatform: Map<string, Set<string>>;
}

/** Counts reads by day, in memory. */
export class Usage {
  #today = dayOf(0);
  /** Today, and those before it that have counts to store. */
  readonly #days = new Set<Day>();
  #sweptOn: string | undefined;
  readonly #flushes = new Queue();

  constructor(private readonly rows: UsageRows) {}

  dayAt(now: number): string {
    return this.#dayAt(now).name;
  }

  count(delivery: Delivery, now: number): void {
    const day = this.#dayAt(now);
    const count = day.counts.get(delivery.usageKey) ?? firstCount(day, delivery);
    count.reads++;
    count.lastRead = now;
  }

  flush(): Promise<void> {
    return this.#flushes.run(async () => {
      for (const day of this.#days) {
        await this.#store(day);
        if (day !== this.#today && day.counts.size === 0) this.#days.delete(day);
      }
      if (this.#days.size === 0 || this.#sweptOn === this.#today.name) return;
      await this.rows.dropBefore(firstOfLast(USAGE_DAYS));
      this.#sweptOn = this.#today.name;
    });
  }

  async list(
    { platform, days = 30 }: UsageQuery,
    isShown: (platformInEnv: string) => boolean,
  ): Promise<UsageItem[]> {
    checkQuery({ platform, days });
    // A database that takes no writes can still say what it has.
    await this.flush().catch(unlessUnavailable);
    const items: UsageItem[] = [];
    for await (const page of this.rows.since(firstOfLast(days), platform)) {
      for (const { id, asked, reads, lastRead } of page) {
        if (!isShown(splitId(id)[0])) continue;
        const [, environment] = splitEnvironment(id);
        const lastReadAt = new Date(lastRead).toISOString();
        items.push({
          id,
          ...(environment && { environment }),
          ...(asked && { asked }),
          reads,
          lastReadAt,
        });
      }
      await nextSlice();
    }
    return items;
  }

  /** The plain ids of the versions that were read in so many days. Nothing if reads have not been counted for that long. */
  async readIn(days: number, platform?: string): Promise<Set<string> | undefined> {
    checkQuery({ platform, days });
    await this.flush().catch(unlessUnavailable);
    const start = Date.now() - days * DAY_MS;
    if (!(((await this.rows.countedSince()) ?? Number.NaN) <= start)) return undefined;
    const ids = new Set<string>();
    for await (const page of this.rows.since(dayOf(start).name, platform)) {
      for (const { id, lastRead } of page) if (lastRead >= start) ids.add(splitEnvironment(id)[0]);
      await nextSlice();
    }
    return ids;
  }

  /** Each output that was read in the last day, once for each right to reveal with which it was. */
  async recent(): Promise<Pick<ReadCount, 'id' | 'reveals'>[]> {
    await this.flush();
    return this.rows.readSince(Date.now() - DAY_MS);
  }

  #dayAt(now: number): Day {
    const { startsAt } = this.#today;
    if (now < startsAt || now >= startsAt + DAY_MS) {
      this.#today = dayOf(now);
      this.#days.add(this.#today);
    }
    return this.#today;
  }

  async #store({ name, counts }: Day): Promise<void> {
    for (const keys = [...counts.keys()]; keys.length > 0; ) {
      const batch = keys.splice(-ROWS_PER_TRANSACTION);
      const taken = batch.map((key) => ({ ...(counts.get(key) as ReadCount) }));
      // Reads go on meanwhile, and are stored next time.
      const subtract = () => {
        for (const [index, key] of batch.entries()) {
          const count = counts.get(key) as ReadCount;
          count.reads -= (taken[index] as ReadCount).reads;
          if (count.reads === 0) counts.delete(key);
        }
      };
      await this.rows.add(name, taken).then(subtract, (error: unknown) => {
        // They may be stored all the same, and must not count twice.
        if (mayBeStored(error)) subtract();
        throw error;
      });
    }
  }
}

function checkQuery({ platform, days }: UsageQuery & { days: number }): void {
  if (!(days >= 1 && days <= USAGE_DAYS))
    throw invalidRequest(`"days" must be from 1 to ${USAGE_DAYS}`);
  if (platform) checkPlatformName(platform);
}

function firstCount({ counts, askedByPlatform }: Day, delivery: Delivery): ReadCount {
  const { id } = delivery.sent;
  const platform = detached(delivery.reference.platform);
  const known = askedByPlatform.get(platform) ?? new Set<string>();
  const hasRoom = known.has(delivery.asked) || known.size < MOST_ASKED;
  const asked = hasRoom ? detached(delivery.asked) : '';
  if (asked) askedByPlatform.set(platform, known.add(asked));
  const { reveals } = delivery;
  const key = usageKeyOf(id, asked, reveals);
  const count = counts.get(key) ?? { platform, id, asked, reveals, reads: 0, lastRead: 0 };
  counts.set(key, count);
  return count;
}

function dayOf(time: number): Day {
  const name = new Date(time).toISOString().slice(0, 10);
  return { name, startsAt: Date.parse(name), counts: new Map(), askedByPlatform: new Map() };
}

function firstOfLast(days: number): string {
  return dayOf(Date.now() - (days - 1) * DAY_MS).name;
}
