import type { Row, RowChanges, RowTable, RowUpdate } from '../../store/rows.js';
import { Queue } from '../../support/queue.js';

/** A table of rows, held in memory so that looking one up never waits for the database. */
export class TableCache<Kept extends Row> {
  readonly #rows = new Map<string, Kept>();
  #version: number | undefined;
  readonly #turns = new Queue();

  /** @param onChange Told, after each update, of the rows that went and those that came. */
  constructor(
    private readonly table: RowTable<Kept>,
    private readonly onChange: (gone: readonly Kept[], come: readonly Kept[]) => void,
  ) {}

  /** By id. A row stays the same object for as long as it does not change. */
  get rows(): ReadonlyMap<string, Kept> {
    return this.#rows;
  }

  get version(): number {
    return this.#version ?? 0;
  }

  catchUp(): Promise<void> {
    return this.#turns.run(async () => this.#apply(await this.table.read(this.#version)));
  }

  /** For a database that may have been put back, and have reached the same version another way. */
  reload(): Promise<void> {
    return this.#turns.run(async () => this.#apply(await this.table.read()));
  }

  /** @param decide Runs while `rows` is up to date and no other server can change the table. */
  change(decide: () => RowChanges<Kept>): Promise<void> {
    return this.#turns.run(async () => {
      const made = await this.table.change(this.#version, (missed) => {
        if (missed.version !== this.#version) this.#apply(missed);
        return decide();
      });
      this.#apply(made);
    });
  }

  failWaiting(reason: unknown): void {
    this.#turns.failWaiting(reason);
  }

  #apply({ version, isWhole, put = [], remove = [] }: RowUpdate<Kept>): void {
    const rows = this.#rows;
    const kept = new Set(put.map(({ id }) => id));
    const removed = isWhole ? [...rows.keys()].filter((id) => !kept.has(id)) : remove;
    const come = put.filter((row) => JSON.stringify(row) !== JSON.stringify(rows.get(row.id)));
    const gone = [...removed, ...come.map(({ id }) => id)].flatMap((id) => rows.get(id) ?? []);
    for (const id of removed) rows.delete(id);
    for (const row of come) rows.set(row.id, row);
    this.#version = version;
    this.onChange(gone, come);
  }
}
