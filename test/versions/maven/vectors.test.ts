import { describe, expect, it } from 'vitest';
import { ABOVE, BELOW } from '../../../src/versions/algebra/cut.js';
import { maven, semver } from '../../../src/versions/index.js';
import { parseSpec } from '../../../src/versions/maven/parse-range.js';
import { readVectors } from '../../support/vectors.js';

const OPERATIONS = {
  compare: maven.compare,
  containsVersion: (spec: string, version: string) => maven.satisfies(version, spec),
  'npm.satisfies': (range: string, version: string) => semver.satisfies(version, range),
  parse(spec: string) {
    const { recommended, intervals } = parseSpec(spec);
    return {
      recommended: recommended?.toString() ?? null,
      intervals: intervals.map(({ from, to }) => [
        from.version?.toString() ?? null,
        from.version !== null && from.side === BELOW,
        to.version?.toString() ?? null,
        to.version !== null && to.side === ABOVE,
      ]),
    };
  },
};

/** Maven takes this for a bare version. We skip the space. */
const INDENTED = ' [1.0,2.0)';
const REFUSED = Symbol('refused');

function rightAnswer({ op, args, result, error, quirk }) {
  if (args[0] === INDENTED) {
    if (op === 'containsVersion') return args[1] === '1.0.0';
    return { recommended: null, intervals: [['1.0', true, '2.0', false]] };
  }
  if (error || quirk === 'malformed-accepted') return REFUSED;
  if (op !== 'parse') return result;
  // Maven remembers the bracket at an unbounded end, where it means nothing.
  const intervals = result.intervals.map(([lower, includesLower, upper, includesUpper]) => [
    lower,
    lower !== null && includesLower,
    upper,
    upper !== null && includesUpper,
  ]);
  return { ...result, intervals };
}

describe('the answers recorded from Maven', () => {
  it.each(readVectors('maven'))('$op $args', (vector) => {
    expect(OPERATIONS).toHaveProperty([vector.op]);
    const run = () => OPERATIONS[vector.op](...vector.args);
    const answer = rightAnswer(vector);
    if (answer === REFUSED) expect(run).toThrow(/^Invalid range .* at position \d+: /);
    else expect(run()).toEqual(answer);
  });
});
