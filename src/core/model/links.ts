import { Map as PersistentMap, Set as PersistentSet } from 'immutable';
import { platformOf, type Reference } from './names.js';
import type { Selector } from './select.js';

/** One distinct reference, with the id that it selects and the documents that use it. */
export interface Link {
  readonly reference: Reference;
  readonly selector: Selector;
  readonly target: string;
  readonly users: PersistentSet<string>;
}

type Index = PersistentMap<string, PersistentMap<string, Link>>;

/**
 * The edges of the inheritance graph. They are indexed by platform, because a new version moves
 * ranges, and by target, because an edit reaches those who select it now.
 */
export class Links {
  static readonly NONE = new Links(PersistentMap(), PersistentMap());
  static readonly NO_USERS = PersistentSet<string>();

  private constructor(
    private readonly byPlatform: Index,
    private readonly byTarget: Index,
  ) {}

  get isEmpty(): boolean {
    return this.byTarget.size === 0;
  }

  get(reference: string): Link | undefined {
    return this.byPlatform.get(platformOf(reference))?.get(reference);
  }

  /** The id that a reference of a current document selects. */
  targetOf(reference: string): string {
    const link = this.get(reference);
    if (!link) throw new Error(`no document uses the reference ${reference}`);
    return link.target;
  }

  toPlatform(name: string): Iterable<Link> {
    return this.byPlatform.get(name)?.values() ?? [];
  }

  /** The links that select an id, if there are any. */
  toVersion(id: string): Iterable<Link> | undefined {
    return this.byTarget.get(id)?.values();
  }

  with(link: Link): Links {
    const { text, platform } = link.reference;
    const { byPlatform, byTarget } = this.without(text);
    return new Links(add(byPlatform, platform, link), add(byTarget, link.target, link));
  }

  without(reference: string): Links {
    const link = this.get(reference);
    if (!link) return this;
    return new Links(
      remove(this.byPlatform, link.reference.platform, link),
      remove(this.byTarget, link.target, link),
    );
  }
}

function add(index: Index, key: string, link: Link): Index {
  const group = index.get(key) ?? PersistentMap<string, Link>();
  return index.set(key, group.set(link.reference.text, link));
}

function remove(index: Index, key: string, link: Link): Index {
  const group = index.get(key)?.delete(link.reference.text);
  return group?.size ? index.set(key, group) : index.delete(key);
}
