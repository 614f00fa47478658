import { useSyncExternalStore } from 'react';
import { ROOT_PATH } from '../../root.js';
import { storage } from '../data/storage.js';

const WRITE_AFTER_MS = 300;

export const BLANK = '{}\n';

/** The unsaved edits of a version's document, or of an overlay: the keys in which `text` differs from `from`. */
export interface Draft {
  readonly text: string;
  /** The saved text that it is made on, and the revision at which that was read. They follow what others save. */
  readonly from: string;
  readonly revision: number;
  /** JSON Pointers to where someone else has saved another value meanwhile. Each takes a choice before saving. */
  readonly clashes?: readonly string[];
  /** By pointer, as JSON, what the output had before its first edit. Typing that again takes the edit back. */
  readonly seen?: Readonly<Record<string, string>>;
  /** Says what the last merge with others' saves did, if there was one. */
  readonly news?: string;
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

  /**
   * Drafts hold values, so those of anyone else are dropped.
   *
   * @param keepsOpen Whether the owner takes over those that are open, as when open mode ends.
   */
  open(owner: string, keepsOpen: boolean): void {
    const ofThisStore = `stemma-draft ${JSON.stringify([ROOT_PATH]).slice(0, -1)},`;
    const prefix = `${ofThisStore}${JSON.stringify(owner)}] `;
    if (prefix === this.#prefix) return;
    const held = keepsOpen ? [...this.all, ...this.notes] : [];
    this.clear();
    this.#prefix = prefix;
    for (const key of Object.keys(storage() ?? {})) {
      if (key.startsWith(prefix)) this.#read(key);
      else if (key.startsWith(ofThisStore)) storage()?.removeItem(key);
    }
    for (const [id, draft] of held) this.set(id, draft);
  }

  /** One that says what is saved is no draft. */
  set(id: string, given: Draft | undefined): void {
    const draft = given?.text === given?.from ? undefined : given;
    this.#hold(id, draft);
    this.#unwritten.add(id);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#write(), draft ? WRITE_AFTER_MS : 0);
  }

  /** The drafts that some ids have. */
  among(ids: readonly string[]): (Draft & { id: string })[] {
    return ids.flatMap((id) => {
      const draft = this.all.get(id);
      return draft ? { id, ...draft } : [];
    });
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
      // One from an earlier release has no base, so every key that differs from the store's takes a choice.
      this.#hold(
        id,
        typeof draft?.text === 'string' ? { from: BLANK, revision: 0, ...draft } : undefined,
      );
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
