import fc from 'fast-check';
import { JsonNumber } from '../../src/json/value.js';

// Few names and keys, so that generated documents really do meet, override and collide.

export const PLATFORMS = ['a', 'b', 'c', 'd'];
export const VERSIONS = ['1.0.0', '1.0.0+7', '1.1.0', '2.0.0-rc.1', '2.0.0'];
const SELECTORS = ['latest', 'latest', '*', '^1.0.0', '^1.0.0', '1.0.0', '<=2.0.0-rc.1'];

const key = fc.constantFrom('x', 'y', '10', '2', 'a.b', 'x/~', '__proto__', '');
const scalar = fc.constantFrom(
  null,
  true,
  'text',
  ...['2', '2.0', '9007199254740993'].map((text) => new JsonNumber(text)),
);

/** Mostly to earlier platforms, so that most commits are accepted but some form cycles. */
function referenceFrom(platform) {
  const earlier = PLATFORMS.slice(0, PLATFORMS.indexOf(platform));
  const target = fc.constantFrom(...Array(8).fill(earlier).flat(), ...PLATFORMS);
  return fc.tuple(target, fc.constantFrom(...SELECTORS)).map((parts) => parts.join('/'));
}

export function objectIn(platform, depth) {
  const inner = depth < 2 ? [objectIn(platform, depth + 1)] : [];
  const value = fc.oneof(
    scalar,
    ...inner,
    ...inner,
    fc.array(fc.oneof(scalar, ...inner), { maxLength: 2 }),
  );
  const reference = referenceFrom(platform);
  const sometimes = (times, entry) =>
    fc.oneof(
      { weight: 10 - times, arbitrary: fc.constant([]) },
      { weight: times, arbitrary: fc.tuple(entry) },
    );
  const parents = fc.oneof(reference, fc.array(reference, { maxLength: 3 }));
  const topOdds = platform === 'a' ? 1 : 8;
  const innerOdds = platform === 'a' ? 0 : 2;
  return fc
    .tuple(
      sometimes(depth === 0 ? topOdds : innerOdds, fc.tuple(fc.constant('@extends'), parents)),
      sometimes(2, fc.tuple(fc.constant('@unset'), fc.array(key, { maxLength: 2 }))),
      fc.array(fc.tuple(key, value), { maxLength: 3 }),
    )
    .map((entries) => new Map(entries.flat()));
}

function changeIn(name) {
  const platform = fc.constant(name);
  const version = fc.constantFrom(...VERSIONS);
  const record = (op, fields) =>
    fc.record({ op: fc.constant(op), platform, ...fields }, { noNullPrototype: true });
  return fc.oneof(
    { weight: 8, arbitrary: record('put', { version, content: objectIn(name, 0) }) },
    { weight: 1, arbitrary: record('delete', { version }) },
    { weight: 1, arbitrary: record('platform', { versions: fc.tuple(version) }) },
  );
}

const START = PLATFORMS.map((platform) => ({
  op: 'put',
  platform,
  version: '1.0.0',
  content: new Map(),
}));

/** Lists of commits, each a list of changes. Some of the commits break a rule. */
export function histories(length) {
  const commit = fc.array(fc.oneof(...PLATFORMS.map(changeIn)), { minLength: 1, maxLength: 3 });
  return fc.array(commit, { maxLength: length, size: 'max' }).map((commits) => [START, ...commits]);
}
