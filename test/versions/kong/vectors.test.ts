import nodeSemver from 'semver';
import { describe, expect, it } from 'vitest';
import { kong, VersionError } from '../../../src/versions/index.js';
import { compareLoosely } from '../../../src/versions/kong/version.js';
import { readVectors } from '../../support/vectors.js';

interface Vector {
  readonly op: string;
  readonly args: readonly [string, string];
  readonly result?: unknown;
  readonly error?: true;
  readonly quirk?: string;
  readonly other?: { readonly padded: { readonly result: boolean } };
}

const REFUSED = Symbol('refused');

/** Ranges that Kong misreads or refuses, each with a range that says what it means. */
const MEANINGS = new Map<string, string | typeof REFUSED>([
  ['v1.0.0', '1.0.0'],
  ['<v1.0.0.0', '<1.0.0.0'],
  ['! 1.0.0', '!1.0.0'],
  ['1.0.0-next', '>=1.0.0-next <=1.0.0-next'],
  ['<=1.0.0+linux', '<=1.0.0'],
  ['1.x.x', '1.x'],
  ['>1.x.x', '>1.x'],
  ['<=1.x.x', '<=1.x'],
  ['!=1.x', '<1.x || >1.x'],
  ['!=1.x.x', '<1.x || >1.x'],
  ['!=1.2.x', '<1.2.x || >1.2.x'],
  ['!=1.2.3.x', '<1.2.3.x || >1.2.3.x'],
  ['1.0.0 | 2.0.0', REFUSED],
  ['1.0.0 - 2.0.0', REFUSED],
  ['1.0.0 || || 2.0.0', REFUSED],
  ['>=1.0.0 <', REFUSED],
  ['>=1.0.0 5', REFUSED],
  ['~1.x', REFUSED],
  ['^1.2.x', REFUSED],
]);

/** Kong refuses these for their leading `v`. */
const PREFIXED = new Map([
  ['v1.2.3', { major: 1, minor: 2, patch: 3, revision: null, string: '1.2.3', enterprise: false }],
  ['v1.0.0.0', { major: 1, minor: 0, patch: 0, revision: 0, string: '1.0.0.0', enterprise: true }],
]);

/** What we keep of a report, and go-kong drops. */
const REPORTED_LABELS = new Map([
  ['0.33-enterprise-edition', '+enterprise'],
  ['0.33-1-enterprise-edition', '+enterprise'],
  ['1.3-enterprise-edition', '+enterprise'],
  ['1.3.0.0-enterprise-edition', '+enterprise'],
  ['2.8.1.1-enterprise-edition', '+enterprise'],
  ['kong/3.4.1.1-enterprise-edition', '+enterprise'],
  ['0.14.2rc1', '-rc1'],
  ['0.14.2-rc1', '-rc1'],
  ['0.14.2preview', '-preview'],
  ['3.0.0-alpha.1', '-alpha.1'],
  ['3.4.0.0-rc.1', '-rc.1'],
  ['1.2.3.4.5', '-5'],
]);

const recorded = (vector: Vector) => (vector.error ? REFUSED : vector.result);
const asRecorded = (number: number | bigint) => (typeof number === 'bigint' ? `${number}` : number);

function outcome<T>(run: () => T): T | typeof REFUSED {
  try {
    return run();
  } catch (error) {
    if (error instanceof VersionError) return REFUSED;
    throw error;
  }
}

function labelsOf(text: string) {
  const [, prerelease = '', build = ''] = /^[^-+]*(?:-([^+]*))?(?:\+(.*))?$/.exec(text) ?? [];
  return { prerelease, build };
}

/** The order with a missing revision as 0, worked out without the code under test. */
function comparePadded(a: string, b: string): number {
  const numbers = (text: string) => [...text.replace(/-.*/, '').split('.').map(Number), 0];
  const label = (text: string) => text.replace(/^[^-]*/, '0.0.0');
  const steps = [0, 1, 2, 3].map((index) => Number(numbers(a)[index]) - Number(numbers(b)[index]));
  return Math.sign(steps.find((step) => step !== 0) ?? nodeSemver.compare(label(a), label(b)));
}

const CHECKS: Record<string, (vector: Vector) => void> = {
  NewVersion(vector) {
    const [text] = vector.args;
    const answer = PREFIXED.get(text) ?? recorded(vector);
    if (answer === REFUSED) return expect(outcome(() => kong.parse(text))).toBe(REFUSED);
    const version = kong.parse(text);
    expect({
      major: asRecorded(version.major),
      minor: asRecorded(version.minor),
      patch: asRecorded(version.patch),
      revision: version.hasRevision ? asRecorded(version.revision) : null,
      prerelease: version.prerelease.join('.'),
      build: version.build.join('.'),
      string: version.toString().replace(/[-+].*/, ''),
      enterprise: version.isKongGatewayEnterprise,
    }).toEqual({ ...(answer as object), ...labelsOf(text) });
    expect(version.toString()).toBe(text.replace(/^v/, ''));
  },

  NewRange(vector) {
    const [text] = vector.args;
    const meaning = MEANINGS.get(text);
    expect(
      outcome(() => kong.parseRange(text).equals(typeof meaning === 'string' ? meaning : text)),
    ).toBe(meaning === undefined ? recorded(vector) : meaning === REFUSED ? REFUSED : true);
  },

  contains(vector) {
    const [range, version] = vector.args;
    const exact = outcome(() => kong.satisfies(version, range));
    const loose = outcome(() => kong.satisfies(version, range, { loose: true }));
    const meaning = MEANINGS.get(range);
    if (meaning === undefined) {
      expect(exact).toBe(vector.other?.padded.result ?? recorded(vector));
      expect(loose).toBe(recorded(vector));
    } else {
      const right = meaning === REFUSED ? REFUSED : kong.satisfies(version, meaning);
      expect(vector.quirk).toBeDefined();
      expect([exact, loose]).toEqual([right, right]);
    }
  },

  'semver.Compare'({ args: [a, b], result }) {
    expect(kong.compare(a, b)).toBe(comparePadded(a, b));
    expect(compareLoosely(kong.parse(a), kong.parse(b))).toBe(result);
  },

  ParseSemanticVersion(vector) {
    const [text] = vector.args;
    if (vector.error) return expect(outcome(() => kong.parseReported(text))).toBe(REFUSED);
    const { string, enterprise } = vector.result as { string: string; enterprise: boolean };
    const version = kong.parseReported(text);
    expect(version.toString()).toBe(string + (REPORTED_LABELS.get(text) ?? ''));
    expect(version.isKongGatewayEnterprise).toBe(enterprise);
  },
};

describe("the answers recorded from Kong's libraries", () => {
  const vectors: Vector[] = readVectors('kong');

  it.each(vectors)('$op $args', (vector) => {
    const check = CHECKS[vector.op];
    if (check === undefined) throw new Error(`No check for ${vector.op}`);
    check(vector);
  });
});
