import type { RuleKind } from '../core/kinds/rule.js';
import type { Snapshot } from '../core/model/snapshot.js';
import { type Staged, stage, stageDeletedEnvironment, stageRule } from '../core/planning/stage.js';
import type { Store } from '../store/store.js';
import type { Change } from '../wire/commits.js';
import { runHeavy } from './heavy.js';
import { requireRevision } from './past.js';
import { stageRevert } from './revert.js';

/** Decides what to write, given the newest state. It runs again if another server commits first. */
export type Intent = (snapshot: Snapshot) => Promise<Staged>;

export function changing(
  changes: readonly Change[] | ((snapshot: Snapshot) => Change | Promise<Change>),
): Intent {
  return async (snapshot) =>
    runHeavy(stage(snapshot, typeof changes === 'function' ? [await changes(snapshot)] : changes));
}

export function ruling(kind: RuleKind, id: string, terms?: object): Intent {
  return (snapshot) => runHeavy(stageRule(snapshot, kind, id, terms));
}

export function deletingEnvironment(name: string): Intent {
  return async (snapshot) => stageDeletedEnvironment(snapshot, name);
}

export function reverting(store: Store, revision: number): Intent {
  return async (snapshot) => {
    requireRevision(snapshot, revision, 1);
    return stageRevert(store, snapshot, revision);
  };
}

export function revertMessage(revision: number): string {
  return `Revert revision ${revision}`;
}
