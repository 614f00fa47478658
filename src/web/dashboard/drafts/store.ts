import { useSyncExternalStore } from 'react';
import { ROOT_PATH } from '../../root.js';
import { storage } from '../data/storage.js';

const WRITE_AFTER_MS = 300;

/** The unsaved text of a version's document, or of an overlay. */
export interface Draft {
  readonly text: string;
  /** The fingerprint of the saved text that it was begun from, and the revision at which that was read. */
  readonly base: string;
  readonly baseRevision?: number;
}

/** One person's drafts, by id. The browser keeps them, and its tabs share them. */
class Drafts {
  all: ReadonlyMap<string, Draft> = new Map();
  /** What is kept in the same way but is no document, under ids that start with `#`. */
  readonly notes = new Map<string, Draft>();
  readonly #listeners = new Set<() => void>();
  readonly #unwritten = new Set<string>();
  #prefix = '';
  #timer: number | undefined;

  constructor() {
    addEventListener('storage', ({ key }) => key && this.#read(key));
    addEventListener('pagehide', () => this.#write());
    addEventListener('beforeunload', (event) => {
      this.#write();
      // It is too large for the browser's storage, or there is none.
      if (this.#unwritten.size > 0) event.preventDefault();
    });
  }

  /** Whoever signs in over a lapsed session takes over what is on the screen. */
  open(owner: string): void {
    const prefix = `stemma-draft ${JSON.stringify([ROOT_PATH, owner])} `;
    if (prefix === this.#prefix) return;
    const held = [...this.all, ...this.notes];
    this.clear();
    this.#prefix = prefix;
    for (const key of Object.keys(storage() ?? {})) this.#read(key);
    for (const [id, draft] of held) this.set(id, draft);
  }

  set(id: string, draft: Draft | undefined): void {
    this.#hold(id, draft);
    this.#unwritten.add(id);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#write(), draft ? WRITE_AFTER_MS : 0);
  }

  clear(): void {
    for (const id of [...this.all.keys(), ...this.notes.keys()]) this.set(id, undefined);
    this.#write();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  #hold(id: string, draft: Draft | undefined): void {
    const held = id.startsWith('#') ? this.notes : new Map(this.all);
    if (draft) held.set(id, draft);
    else held.delete(id);
    if (held !== this.notes) this.all = held;
    for (const listener of this.#listeners) listener();
  }

  #read(key: string): void {
    const id = key.slice(this.#prefix.length);
    if (!this.#prefix || !key.startsWith(this.#prefix) || this.#unwritten.has(id)) return;
    try {
      const draft = JSON.parse(storage()?.getItem(key) ?? 'null');
      this.#hold(id, typeof draft?.text === 'string' ? draft : undefined);
    } catch {
      // Something else has written there, and it is no draft.
    }
  }

  #write(): void {
    for (const id of this.#unwritten) {
      const draft = this.all.get(id) ?? this.notes.get(id);
      const kept = storage();
      try {
        if (draft) kept?.setItem(this.#prefix + id, JSON.stringify(draft));
        else kept?.removeItem(this.#prefix + id);
        if (kept || !draft) this.#unwritten.delete(id);
      } catch {
        // It stays unwritten, so leaving asks first.
      }
    }
  }
}

export const drafts = new Drafts();

export function useDrafts(): ReadonlyMap<string, Draft> {
  return useSyncExternalStore(drafts.subscribe, () => drafts.all);
}
