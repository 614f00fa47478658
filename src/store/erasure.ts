import { groupBy } from '../support/collections.js';
import { FORGOTTEN } from './commit.js';
import { type Database, queryList } from './database.js';

const ROWS_PER_PAGE = 500;
/** Neither forgotten already, nor the `null` of a version with no document. */
const HAS_VALUE = 'octet_length(value) NOT IN (0, 4)';

/** Which values to drop. None that is still current is ever among them. */
export interface Obsolete {
  readonly kind: string;
  readonly key?: string;
  readonly writtenBy: number;
  readonly replacedBy: number;
  /** Only those with this in their text. */
  readonly containing?: string;
}

interface Place {
  readonly key: string;
  readonly revision: number;
}

/** The one exception to a log that is only added to. A row stays, to say who wrote what and when. */
export class Erasure {
  constructor(private readonly database: Database) {}

  async *find({
    kind,
    key,
    writtenBy,
    replacedBy,
    containing,
  }: Obsolete): AsyncIterable<readonly Place[]> {
    const filters = [
      ...(key === undefined ? [] : [['AND key = ?', key]]),
      ...(containing === undefined ? [] : [["AND replace(value, ?, '') <> value", containing]]),
    ] as [string, string][];
    for (let after: Place | undefined = { key: '', revision: 0 }; after; ) {
      const page: Place[] = await this.database.query<Place>(
        `SELECT key, revision FROM stemma_writes w
          WHERE kind = ? AND (key, revision) > (?, ?) AND revision <= ? AND ${HAS_VALUE}
          AND (SELECT revision FROM stemma_writes WHERE kind = w.kind AND key = w.key AND revision > w.revision
            ORDER BY revision LIMIT 1) <= ?
          ${filters.map(([sql]) => sql).join(' ')} ORDER BY key, revision LIMIT ?`,
        [
          kind,
          after.key,
          after.revision,
          writtenBy,
          replacedBy,
          ...filters.map(([, value]) => value),
          ROWS_PER_PAGE,
        ],
      );
      if (page.length > 0) yield page;
      after = page.at(-1);
    }
  }

  drop(kind: string, places: readonly Place[]): Promise<void> {
    return this.database.transaction(async (connection) => {
      for (const [key, own] of groupBy(places, (place) => place.key)) {
        await queryList(
          connection,
          own.map(({ revision }) => revision),
          (list) => [
            `UPDATE stemma_writes SET value = ? WHERE kind = ? AND key = ? AND revision IN (${list})`,
            FORGOTTEN,
            kind,
            key,
          ],
        );
      }
    });
  }

  scrub(): Promise<void> {
    return this.database.scrub();
  }
}
