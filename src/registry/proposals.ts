import type { RuleKind, Terms } from '../core/model/rules.js';
import type { Snapshot } from '../core/model/snapshot.js';
import { stageRule } from '../core/planning/rules.js';
import { type Change, type Staged, stage } from '../core/planning/stage.js';
import { runInSlices } from '../support/task.js';
import type { Engine } from './engine.js';
import { requireRevision } from './past.js';
import { stageRevert } from './revert.js';

/** Decides what to write, given the newest state. It runs again if another server commits first. */
export type Proposal = (snapshot: Snapshot) => Promise<Staged>;

export function changing(changes: readonly Change[] | ((snapshot: Snapshot) => Change)): Proposal {
  return async (snapshot) =>
    runInSlices(stage(snapshot, typeof changes === 'function' ? [changes(snapshot)] : changes));
}

export function ruling<Kind extends RuleKind>(
  kind: Kind,
  id: string,
  terms?: Terms[Kind],
): Proposal {
  return async (snapshot) => stageRule(snapshot, kind, id, terms);
}

export function reverting(engine: Engine, revision: number): Proposal {
  return async (snapshot) => {
    requireRevision(engine, revision, 1);
    return stageRevert(engine.store, snapshot, revision);
  };
}

export function revertMessage(revision: number): string {
  return `Revert revision ${revision}`;
}
