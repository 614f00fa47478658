import { apply, idOf, objection, outputsOf, select } from './model.js';

/** The model at each revision. The log gives only the order; the changes are the writers' own. */
export class Timeline {
  /** By revision, the write that made it. */
  writes = [undefined];
  #states = [new Map()];
  #outputs = [];

  /** Stops at the first commit that the model cannot follow, and says why in `flaw`. */
  constructor(log, writes) {
    const byName = new Map(writes.map((write) => [write.name, write]));
    for (const { revision, name } of log) {
      const write = byName.get(name);
      if (revision !== this.head + 1) this.flaw = `gap: revision ${revision} follows ${this.head}`;
      else if (!write) this.flaw = `phantom: revision ${revision} is ${name}, which nobody sent`;
      if (this.flaw) break;
      this.writes.push(write);
      this.#states.push(apply(this.#states.at(-1), write.changes));
    }
  }

  get head() {
    return this.writes.length - 1;
  }

  /** Why a write must be refused on top of a revision, if it must. */
  objection({ changes, baseRevision }, revision) {
    const ids = changes.map(idOf);
    const rival = this.writes
      .slice((baseRevision ?? revision) + 1, revision + 1)
      .find((write) => write.changes.some((change) => ids.includes(idOf(change))));
    if (rival) return `${rival.name} wrote the same document after revision ${baseRevision}`;
    return objection(this.#states[revision], changes);
  }

  /** By id: every output, or the one that a reference selects. None if no such state can exist. */
  outputs(revision, reference) {
    const state = this.#states[revision];
    if (!this.#outputs[revision] && state && !objection(state, []))
      this.#outputs[revision] = outputsOf(state);
    const all = this.#outputs[revision];
    if (!all || !reference) return all;
    const id = select(Object.keys(all), reference);
    return id ? { [id]: all[id] } : {};
  }
}

/** The ids at which two sets of outputs differ, sorted. */
export function differing(one = {}, other = {}) {
  return Object.keys({ ...one, ...other })
    .filter((id) => one[id] !== other[id])
    .sort();
}
