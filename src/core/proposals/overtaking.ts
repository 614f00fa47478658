import { isPauseDue, type Task } from '../../support/task.js';
import { isDocument } from '../kinds/index.js';
import type { Changeset, ProposalRecord } from '../kinds/proposal.js';
import { formatId, platformOf, splitPlatformInEnv } from '../model/names.js';
import { parseSelector, select } from '../model/select.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { updateListings } from '../planning/listings.js';
import type { Plan } from '../planning/plan.js';

/** What a changeset writes, in the form in which each commit asks about it. */
export interface Claims {
  /** Ids of versions and overlays, and keys of secrets. */
  readonly ids: ReadonlySet<string>;
  /** By name, whether it deletes that platform. */
  readonly platforms: ReadonlyMap<string, boolean>;
}

const claims = new WeakMap<Changeset, Claims>();

/** Why a proposal would undo some of a commit, even with their documents merged, if it would. */
export function* findOvertaking(
  { before, after, writes }: Plan,
  proposed: Changeset,
): Task<string | undefined> {
  const { ids, platforms } = claimsOf(proposed);
  const versions: string[] = [];
  for (const write of writes) {
    if (isPauseDue()) yield;
    const { kind, key } = write;
    if (kind === 'secret' && ids.has(key)) return `changed ${key}, which it writes`;
    if (kind !== 'platform' && kind !== 'secret' && !isDocument(write)) continue;
    const [name] = splitPlatformInEnv(platformOf(key));
    if (!platforms.has(name)) continue;
    if (kind === 'platform' || platforms.get(name))
      return `changed the platform ${name}, which it writes`;
    if (kind === 'version') versions.push(key);
  }
  for (const snapshot of versions.length > 0 ? [before, after] : []) {
    const left = yield* leftBehind(snapshot, proposed.writes);
    const id = versions.find((each) => left.has(each));
    if (id) return `changed ${id}, which it moves readers away from`;
  }
  return undefined;
}

/** A stage whose environment is gone would pass without any reader having tried the change. */
export function findLostStage(
  { before, after }: Plan,
  { stages, stage }: ProposalRecord,
): string | undefined {
  const lost = stages
    .slice(Math.max(0, stage - 1))
    .flatMap(({ environments = [] }) => environments)
    .find((name) => before.environments.has(name) && !after.environments.has(name));
  return lost && `deleted the environment ${lost}, which a stage needs`;
}

export function claimsOf(proposed: Changeset): Claims {
  const known = claims.get(proposed);
  if (known) return known;
  const ids = new Set<string>();
  const platforms = new Map<string, boolean>();
  for (const { kind, key, value } of proposed.writes) {
    const [name] = splitPlatformInEnv(platformOf(key));
    if (kind !== 'platform') ids.add(key);
    platforms.set(name, platforms.get(name) || (kind === 'platform' && value === undefined));
  }
  claims.set(proposed, { ids, platforms });
  return { ids, platforms };
}

/** The versions that some range selects now, and would not after the writes. */
function* leftBehind(snapshot: Snapshot, writes: readonly Write[]): Task<Set<string>> {
  const left = new Set<string>();
  const listings = yield* updateListings(snapshot, writes);
  for (const [name, changes] of listings.relisted) {
    const was = findPlatform(snapshot, name);
    const now = findPlatform(listings, name);
    if (!was || !now) continue;
    const selectors = [
      parseSelector(was.scheme, 'latest'),
      // Apps are in no graph. One that reads up to a new version has so far had the one below it.
      ...changes
        .filter(({ version }) => !version.isPrerelease)
        .map(({ version }) => parseSelector(was.scheme, `<=${version}`)),
      ...[snapshot.links, snapshot.overlayLinks].flatMap((links) =>
        Array.from(links.toPlatform(name), (link) => link.selector),
      ),
    ];
    for (const selector of selectors) {
      const from = select(was, selector);
      if (from && String(from) !== String(select(now, selector))) left.add(formatId(name, from));
      if (isPauseDue()) yield;
    }
  }
  return left;
}
