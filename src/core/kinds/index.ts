import { formatOfFields } from './fields.js';
import { secret } from './secret.js';
import { settings } from './settings.js';
// The table of record kinds. CONTRIBUTING.md says how to add one.

import { isObject, type Slot } from '../../json/value.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { contract } from './contract.js';
import { environment } from './environment.js';
import { forgetting } from './forgetting.js';
import { grant } from './grant.js';
import type { AdminKind, RecordKind, TermsOf } from './kind.js';
import { lock } from './lock.js';
import { overlay } from './overlay.js';
import { platform } from './platform.js';
import { policy } from './policy.js';
import { changeset, comment, proposal } from './proposal.js';
import { recall } from './recall.js';
import type { RuleKind } from './rule.js';
import { source } from './source.js';
import { version } from './version.js';

const RULE_TABLE = { contract, recall, lock };

/** The records that admins save by id. Each has routes, library methods and a client through this table. */
const ADMIN_TABLE = { ...RULE_TABLE, policy, grant };

export type RuleName = keyof typeof RULE_TABLE;
export type AdminName = keyof typeof ADMIN_TABLE;
export type Terms = { readonly [Name in AdminName]: TermsOf<(typeof ADMIN_TABLE)[Name]> };

export const ADMIN_KINDS: readonly AdminKind[] = Object.values(ADMIN_TABLE);
export const RULES: readonly RuleKind[] = Object.values(RULE_TABLE);

/** By name, in the order in which a store is loaded. */
export const KINDS: ReadonlyMap<string, RecordKind> = new Map(
  Object.entries({
    settings,
    platform,
    version,
    environment,
    overlay,
    source,
    secret,
    ...ADMIN_TABLE,
    proposal,
    changeset,
    comment,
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

/** Whether a write can alter any output, whatever that inherits from. */
export function reachesEverywhere({ kind }: Key): boolean {
  return kind === 'environment' || kind === 'settings';
}

export const NEWEST_FORMAT = 3;

/** The oldest format that understands a write. Without its value, as far as its kind tells. */
export function formatOf({ kind, value }: Pick<Write, 'kind'> & { value?: Slot }): number {
  const { format = NEWEST_FORMAT, fields } = KINDS.get(kind) ?? {};
  return fields ? Math.max(format, formatOfFields(fields, value)) : format;
}

export function isLogOnly({ kind }: Pick<Write, 'kind'>): boolean {
  return KINDS.get(kind)?.isLogOnly === true;
}

export function staysInMemory(write: Write): boolean {
  const { kind, value } = write;
  return !isLogOnly(write) && !(isObject(value) && KINDS.get(kind)?.leavesMemory?.(value));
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
