import { expect, it } from 'vitest';
import { changedBy } from '../../src/core/proposals/reach.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, puts, snapshotOf } from '../support/core.js';

const before = snapshotOf({
  'core/1.0.0': { n: 1 },
  'heir/1.0.0': { '@extends': 'core' },
  'hiding/1.0.0': { '@extends': 'core', n: 0 },
  'listed/1.0.0': null,
});

it.for([
  ['all heirs', puts({ 'core/1.0.0': { n: 1, more: 1 } }), ['core', 'heir', 'hiding']],
  ['not an heir that hides it', puts({ 'core/1.0.0': { n: 2 } }), ['core', 'heir']],
  [
    'what is deleted, though as many outputs change as are renewed',
    [...puts({ 'core/1.0.0': { n: 2 } }), { op: 'delete', platform: 'listed', version: '1.0.0' }],
    ['core', 'heir', 'listed'],
  ],
])('counts as changed %s', ([, changes, platforms]) => {
  const reach = runAtOnce(changedBy(apply(before, changes)));
  expect([...reach.get(undefined)].sort()).toEqual(platforms);
});
