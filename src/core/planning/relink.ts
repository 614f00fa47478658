import { isPauseDue, type Task } from '../../support/task.js';
import { StemmaError } from '../errors.js';
import { type Document, pointerTo, referencesOf, UNPUBLISHED } from '../model/document.js';
import { type Link, Links } from '../model/links.js';
import { explainMiss, type Miss, missingPlatform } from '../model/miss.js';
import { formatId, type Reference } from '../model/names.js';
import { concerns, parseSelector, type Selector, select } from '../model/select.js';
import { findPlatform } from '../model/snapshot.js';
import { Refusal } from '../refusal.js';
import type { Listings } from './listings.js';

/** By id; `undefined` for a deleted version. */
export type WrittenDocuments = ReadonlyMap<string, Document | undefined>;

export interface Relinked {
  readonly links: Links;
  /** The links that now select another version. */
  readonly moved: readonly Link[];
}

/** The documents of versions, or overlays, and the links that they use. */
interface Linked {
  readonly links: Links;
  documentOf(id: string): Document | undefined;
}

type Usage = Pick<Link, 'reference' | 'users'>;

/** Past this many new versions, selecting afresh is cheaper than testing each against a range. */
const MOST_VERSIONS_TO_TEST = 8;

/** Brings the graph's edges up to date, and refuses a reference that selects nothing. */
export function* relink(
  before: Linked,
  listings: Listings,
  written: WrittenDocuments,
): Task<Relinked> {
  let { links } = before;
  for (const { reference, users } of yield* updateUsers(before, written)) {
    const user = users.first();
    if (user === undefined) {
      links = links.without(reference.text);
    } else {
      const link = links.get(reference.text) ?? newLink(listings, reference, user, written);
      links = links.with({ ...link, reference, users: users.asImmutable() });
    }
    yield;
  }
  return yield* reselect(links, listings);
}

/** Who now uses each reference that a written document mentions, or used to mention. */
function* updateUsers(
  { links, documentOf }: Linked,
  written: WrittenDocuments,
): Task<Iterable<Usage>> {
  const usages = new Map<string, Usage>();
  function usersOf(reference: Reference): Usage['users'] {
    const usage = usages.get(reference.text) ?? {
      reference,
      users: (links.get(reference.text)?.users ?? Links.NO_USERS).asMutable(),
    };
    usages.set(reference.text, usage);
    return usage.users;
  }

  for (const [id, document] of written) {
    const before = documentOf(id) ?? UNPUBLISHED;
    // The same users stay the same set, and so keep all that has been worked out from that.
    if (before.signature === document?.signature) continue;
    for (const reference of referencesOf(before)) usersOf(reference).delete(id);
    for (const reference of referencesOf(document ?? UNPUBLISHED)) usersOf(reference).add(id);
    yield;
  }
  return usages.values();
}

function newLink(
  listings: Listings,
  reference: Reference,
  id: string,
  written: WrittenDocuments,
): Pick<Link, 'selector' | 'target'> {
  function refuse(code: 'unresolved_reference' | 'invalid_selector', miss: Miss): Refusal {
    const use = written.get(id)?.uses.find((each) => each.reference.text === reference.text);
    return new Refusal({
      code,
      id,
      path: pointerTo(use?.site),
      reference: use?.mention ?? reference.text,
      ...miss,
    });
  }

  const platform = findPlatform(listings, reference.platform);
  if (!platform) throw refuse('unresolved_reference', missingPlatform(reference.platform));
  let selector: Selector;
  try {
    selector = parseSelector(platform.scheme, reference.selector);
  } catch (error) {
    if (!(error instanceof StemmaError)) throw error;
    throw refuse('invalid_selector', { reason: error.message, nearest: [] });
  }
  const version = select(platform, selector);
  if (!version) throw refuse('unresolved_reference', explainMiss(platform, selector));
  return { selector, target: formatId(platform.name, version) };
}

function* reselect(before: Links, listings: Listings): Task<Relinked> {
  if (before.isEmpty) return { links: before, moved: [] };
  let links = before;
  const moved: Link[] = [];
  const stranded = new Set<string>();
  const { relisted, unsettled } = listings;
  const names = [...relisted.keys()].concat([...unsettled].filter((name) => !relisted.has(name)));
  for (const name of names) {
    if (isPauseDue()) yield;
    for (const link of before.toPlatform(name)) {
      const changes = relisted.get(name) ?? [];
      const platform = findPlatform(listings, name);
      const isSafe =
        platform &&
        !unsettled.has(name) &&
        changes.length <= MOST_VERSIONS_TO_TEST &&
        !changes.some(({ version }) => concerns(platform.scheme, link.selector, version));
      if (isSafe) continue;
      const version = platform && select(platform, link.selector);
      if (!version) {
        for (const user of link.users) stranded.add(user);
      } else if (formatId(name, version) !== link.target) {
        const next = { ...link, target: formatId(name, version) };
        links = links.with(next);
        moved.push(next);
      }
      yield;
    }
  }
  if (stranded.size === 0) return { links, moved };
  throw new Refusal({ code: 'has_dependents', dependents: [...stranded].sort() });
}
