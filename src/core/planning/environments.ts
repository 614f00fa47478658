import { Map as PersistentMap } from 'immutable';
import { requireObject } from '../../json/errors.js';
import { isObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import { invalidRequest, StemmaError } from '../errors.js';
import { RULES } from '../kinds/index.js';
import { policy } from '../kinds/policy.js';
import {
  compileOverlay,
  type Environment,
  type Environments,
  MOST_ENVIRONMENTS,
  type Overlay,
  requireEnvironment,
} from '../model/environment.js';
import { formatPlatformInEnv, splitPlatformInEnv } from '../model/names.js';
import { secretKey, splitSecretKey } from '../model/secrets.js';
import { Slots } from '../model/slots.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import type { Entry } from '../output/entry.js';
import { requirePlatform } from '../read.js';
import { Refusal } from '../refusal.js';
import type { Listings } from './listings.js';
import type { WrittenDocuments } from './relink.js';
import { vocabularyOf } from './settings.js';

export interface Declared {
  /** Each still with the entries that it had before. */
  readonly environments: Environments;
  /** By id, the overlays that are written. */
  readonly overlays: WrittenDocuments;
}

type Listed = Listings & Pick<Snapshot, 'records' | 'settings' | 'secrets'>;

type Draft = Map<string, Environment>;

/** Works out which environments and overlays there are after the writes. */
export function* updateEnvironments(
  before: Snapshot,
  listings: Listed,
  writes: readonly Write[],
): Task<Declared> {
  const environments: Draft = new Map(before.environments);
  const declarations = writes.filter(({ kind }) => kind === 'environment');
  for (const { key: name, value } of declarations) {
    if (!isObject(value)) continue;
    const blank = {
      name,
      lineage: [],
      overlays: PersistentMap<string, Overlay>(),
      entries: new Slots<Entry>(),
    };
    environments.set(name, {
      ...(environments.get(name) ?? blank),
      parent: value.get('parent') as string | undefined,
    });
  }

  const overlays = new Map<string, Overlay['saved'] | undefined>();
  for (const { kind, key: id, value } of writes) {
    if (kind !== 'overlay') continue;
    const [platform, name = ''] = splitPlatformInEnv(id);
    if (value !== undefined) requirePlatform(listings, platform);
    const environment = requireEnvironment(environments, name);
    const overlay =
      value === undefined
        ? undefined
        : yield* compileOverlay(id, requireObject(value), vocabularyOf(listings, platform));
    const all = overlay
      ? environment.overlays.set(platform, overlay)
      : environment.overlays.delete(platform);
    environments.set(name, { ...environment, overlays: all });
    overlays.set(id, overlay?.saved);
    yield;
  }

  const deleted = declarations.filter(({ value }) => value === undefined).map(({ key }) => key);
  for (const name of deleted) requireUnused(name, environments, deleted, listings);
  for (const name of deleted) environments.delete(name);
  if (declarations.length > 0) traceLineages(environments);
  const { rules, records, secrets } = listings;
  if (environments.size + before.rules.size + rules.size + records.size + secrets.size > 0) {
    for (const write of writes) requireWhole(write, environments, listings);
  }
  return { environments, overlays };
}

function requireUnused(
  name: string,
  environments: Draft,
  deleted: readonly string[],
  { rules, records, secrets }: Listed,
): void {
  const overlaid = [...requireEnvironment(environments, name).overlays.keys()];
  const children = [...environments.values()].filter(
    (each) => each.parent === name && !deleted.includes(each.name),
  );
  const naming = RULES.flatMap((kind) =>
    [...(rules.get(kind.name)?.values() ?? [])]
      .filter(({ terms }) => kind.environmentsOf?.(terms)?.includes(name))
      .map(({ id }) => `${kind.name} ${id}`),
  );
  for (const [id, terms] of policy.list({ records }))
    if (terms.environments?.includes(name)) naming.push(`policy ${id}`);
  const dependents = [
    ...overlaid.map((platform) => formatPlatformInEnv(platform, name)).sort(),
    ...[...(secrets.get(name)?.values() ?? [])]
      .flatMap((own) => [...own.values()].map(secretKey))
      .sort(),
    ...children.map((child) => `environment ${child.name}`).sort(),
    ...naming.sort(),
  ];
  if (dependents.length === 0) return;
  const message = `the environment ${name} is still needed by ${listSome(dependents)}`;
  throw new StemmaError('has_dependents', message, { dependents: dependents.slice(0, 1000) });
}

function traceLineages(environments: Draft): void {
  if (environments.size > MOST_ENVIRONMENTS)
    throw invalidRequest(`a store has at most ${MOST_ENVIRONMENTS} environments`);
  for (const [name, environment] of environments) {
    const chain = [name];
    for (
      let { parent } = environment;
      parent !== undefined;
      { parent } = requireEnvironment(environments, parent)
    ) {
      if (chain.includes(parent)) {
        const message = `an environment cannot be its own ancestor: ${[...chain.slice(chain.indexOf(parent)), parent].join(' -> ')}`;
        throw new StemmaError('circular_dependency', message);
      }
      chain.push(parent);
    }
    const lineage = chain.reverse();
    // A lineage that is the same stays the same object, which is how the cascade tells.
    if (String(lineage) !== String(environment.lineage))
      environments.set(name, { ...environment, lineage });
  }
}

/** No overlay or secret outlives its platform, and no rule or secret names an environment that is not there. */
function requireWhole(
  { kind, key, value }: Write,
  environments: Draft,
  { rules, records, secrets }: Listed,
): void {
  if (kind === 'secret' && value !== undefined) {
    const { environment } = splitSecretKey(key);
    if (environment !== undefined) requireEnvironment(environments, environment);
  }
  if (kind === 'platform' && value === undefined) {
    const kept = [...secrets.values()].flatMap((there) => [...(there.get(key)?.values() ?? [])]);
    if (kept.length > 0)
      throw new Refusal({
        code: 'has_dependents',
        dependents: kept.map(secretKey),
        areSecrets: true,
      });
    const left = [...environments.values()].filter(({ overlays }) => overlays.has(key));
    if (left.length > 0)
      throw new Refusal({
        code: 'has_dependents',
        dependents: left.map(({ name }) => formatPlatformInEnv(key, name)),
      });
  }
  const rule = rules.get(kind)?.get(key);
  const named =
    kind === policy.name
      ? policy.find({ records }, key)?.environments
      : rule && RULES.find(({ name }) => name === kind)?.environmentsOf?.(rule.terms);
  for (const name of named ?? []) requireEnvironment(environments, name);
}
