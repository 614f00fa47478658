// The table of record kinds. docs/architecture.md says how to add one.

import type { Slot } from '../../json/value.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { contract } from './contract.js';
import { environment } from './environment.js';
import { forgetting } from './forgetting.js';
import { grant } from './grant.js';
import type { RecordKind } from './kind.js';
import { lock } from './lock.js';
import { overlay } from './overlay.js';
import { platform } from './platform.js';
import { policy } from './policy.js';
import { changeset, proposal } from './proposal.js';
import { recall } from './recall.js';
import type { RuleKind, TermsOf } from './rule.js';
import { source } from './source.js';
import { version } from './version.js';

const RULE_TABLE = { contract, recall, lock };

export type RuleName = keyof typeof RULE_TABLE;
export type Terms = { readonly [Name in RuleName]: TermsOf<(typeof RULE_TABLE)[Name]> };

export const RULES: readonly RuleKind[] = Object.values(RULE_TABLE);

/** By name, in the order in which a store is loaded. */
export const KINDS: ReadonlyMap<string, RecordKind> = new Map(
  Object.entries({
    platform,
    version,
    environment,
    overlay,
    source,
    ...RULE_TABLE,
    policy,
    proposal,
    changeset,
    grant,
    forgetting,
  }),
);

type Key = Pick<Write, 'kind' | 'key'>;

export function currentValue(snapshot: Snapshot, { kind, key }: Key): Slot {
  return KINDS.get(kind)?.valueIn(snapshot, key);
}

/** Whether a write is of something with directives in it: a version's document, or an overlay. */
export function isDocument({ kind }: Key): boolean {
  return kind === 'version' || kind === 'overlay';
}

export function isBookkeeping({ kind }: Key): boolean {
  return KINDS.get(kind)?.isBookkeeping === true;
}

/** The platform that a record belongs to, in its environment if it is an overlay. Without one, it is the admins'. */
export function ownerOf({ kind, key }: Key): string | undefined {
  return KINDS.get(kind)?.platformOf(key);
}

/** The platforms that own all of these records, or `null` if any is the admins'. */
export function ownersOf(keys: readonly Key[]): string[] | null {
  const owners = new Set(keys.map(ownerOf));
  return owners.has(undefined) ? null : ([...owners] as string[]);
}
