// What a period came to, when all its writes are planned as one commit.

import { measureTask } from '../../json/measure.js';
import { sortTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Changelog, RecordChange } from '../../wire/changelog.js';
import { environmentValue } from '../kinds/environment.js';
import { MAX_DERIVED_BYTES } from '../limits.js';
import type { EnvironmentName, PlatformName } from '../model/ids.js';
import { idIn, platformOf, splitEnvironment } from '../model/names.js';
import { EMPTY_SNAPSHOT, entryIn, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { type Plan, plan, standsFor } from '../planning/plan.js';
import { sees, type Viewer } from '../visibility.js';
import { differencesOf } from './differences.js';

/** The whole store, one platform, or that in one environment. */
export interface Subject {
  readonly platform?: PlatformName;
  readonly environment?: EnvironmentName;
}

/** The records at the start of a period, and the writes that lead from there straight to its end. */
export interface Period {
  readonly state: readonly Write[];
  readonly writes: readonly Write[];
}

export type NetChange = Pick<
  Changelog,
  'records' | 'recordCount' | 'differences' | 'differenceCount'
>;

export function* netChangeOf(
  { state, writes }: Period,
  subject: Subject,
  viewer: Viewer,
  limit: number,
): Task<NetChange> {
  const isEnvironment = ({ kind }: Write) => kind === 'environment';
  const old = new Set(state.filter(isEnvironment).map(({ key }) => key));
  const added = writes.filter((write) => isEnvironment(write) && !old.has(write.key));
  // A new environment starts out empty, so that it shows how it differs from the plain outputs, not all their keys.
  const empty = added.map((write) => ({ ...write, value: environmentValue(undefined) }));
  const { after: before } = yield* plan(EMPTY_SNAPSHOT, state.concat(empty));
  const planned = yield* plan(before, writes);

  const records: RecordChange[] = [];
  for (const write of writes) {
    const { kind, key, value } = write;
    if (kind === 'environment' && viewer.holds(key) && key === (subject.environment ?? key)) {
      if (value === undefined) records.push({ kind, key, state: 'deleted' });
      else if (added.includes(write)) records.push({ kind, key, state: 'added' });
    } else if (kind === 'version' && sees(viewer, key) && isOf(subject, key)) {
      const [was, is] = [before, planned.after].map((side) => isPublished(side, key));
      if (was !== is) records.push({ kind, key, state: is ? 'added' : 'deleted' });
    }
    if (isPauseDue()) yield;
  }
  return {
    records: (yield* sortTask(records, ({ kind, key }) => `${kind} ${key}`)).slice(0, limit),
    recordCount: records.length,
    ...(yield* differencesIn(planned, subject, viewer, limit)),
  };
}

function* differencesIn(
  planned: Plan,
  subject: Subject,
  viewer: Viewer,
  limit: number,
): Task<Pick<NetChange, 'differences' | 'differenceCount'>> {
  const { environment } = subject;
  const { differences } = yield* differencesOf(planned, viewer, (output) => {
    const [id, name] = splitEnvironment(output);
    // Of what is gone, nobody wants to read every key.
    if (!isOf(subject, id) || !isPublished(planned.after, id, name ?? environment)) return false;
    if (environment === undefined) return true;
    return name === undefined ? standsFor(planned, id, environment) : name === environment;
  });
  const widestFirst = yield* sortTask(differences, ({ count }) => String(1e15 - count));
  const shown = widestFirst.slice(0, limit).map(({ guarded: _, ...difference }) =>
    environment === undefined
      ? difference
      : {
          ...difference,
          ids: difference.ids.map((id) => idIn(environment, splitEnvironment(id)[0])),
          environments: [environment],
        },
  );
  return { differences: yield* asManyAsFit(shown), differenceCount: differences.length };
}

function* asManyAsFit(differences: Changelog['differences']): Task<Changelog['differences']> {
  let bytes = 0;
  for (const [index, { from, to }] of differences.entries()) {
    if (bytes >= MAX_DERIVED_BYTES) return differences.slice(0, index);
    for (const value of [from, to]) if (value) bytes += (yield* measureTask(value)).bytes;
  }
  return differences;
}

function isOf({ platform }: Subject, id: string): boolean {
  return platform === undefined || platformOf(id) === platform;
}

function isPublished(snapshot: Snapshot, id: string, environment?: EnvironmentName): boolean {
  return entryIn(snapshot, id, environment)?.document.published === true;
}
