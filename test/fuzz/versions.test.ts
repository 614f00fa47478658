import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { convertRange, kong, maven, perl, semver, VersionError } from '../../src/versions/index.js';
import { apply, puts, selectEntry } from '../support/core.js';
import { fuzz, mutatedText, unlessRefused } from '../support/mutate.js';

const SAMPLES = {
  semver: {
    versions: ['0.0.0', '1.2.3', '1.2.3-rc.1', '1.10.0+build.5', '2.0.0-0.a-b+001', '10.20.30'],
    ranges: [
      '^1.2.3',
      '~0.2',
      '>=1.2.3-rc.1 <2.0.0',
      '1.0.0 - 1.10',
      '1.x || >2.0.0-0 <=10.20.30+b || =v0.0.0',
      '*',
    ],
  },
  kong: {
    versions: ['1.2.3', '2.8.1.4', '3.0.0-rc1', '3.4.0.0', '3.4.1.0-enterprise-edition'],
    ranges: ['>=1.2.3 <3.0.0', '2.x', '<2.8.1.4 || >=3.4.0.0', '>1.0.0 !=3.0.0-rc1', '==3.4.x'],
  },
  perl: {
    versions: ['0', '1.002003', '1.10', 'v1.2.4', '1.2.3.4', '2.01_02', 'v10.20.30'],
    ranges: ['1.2', '>= 1.2, != 1.5, < 2.0', '== v1.2.4', '> 0, <= 2.01_02', '!= 1.10'],
  },
  maven: {
    versions: ['1', '1.0-RC1', '1.0.0.Final', '2.0-alpha-1-SNAPSHOT', '1.2.3-sp.2', '1a1'],
    ranges: ['[1.0,2.0)', '(,1.5]', '[1.2.3]', '(,1.0],[1.2-RC1,)', '1.0'],
  },
};

const FOREIGN_RANGES = {
  maven: SAMPLES.maven.ranges,
  kong: SAMPLES.kong.ranges,
  cpan: SAMPLES.perl.ranges,
  github: ['>= 1.0.0, < 1.2.3', '= 2.0.0-rc.1', '<= 4.17', '> 0'],
  osv: [
    '[{"introduced":"0"},{"fixed":"1.2.3"},{"introduced":"2.0.0-rc.1"},{"limit":"3.0.0"}]',
    '{"type":"SEMVER","events":[{"introduced":"1.0.0"},{"last_affected":"1.4.2"}]}',
  ],
};

const SYNTAX = 'x * v - -0 + _ . .0 , || ^ ~ < <= > >= = == != rc ga sp undef latest 1e3 null "0"';
const words = fc.constantFrom(...SYNTAX.split(' '), '', ' ', ' - ', '0', '1');

const LENGTH = { runs: 1500, share: 0.1 };

describe.each([semver, kong, perl, maven])('$name gives a value or a VersionError', (scheme) => {
  const { versions, ranges } = SAMPLES[scheme.name];

  it('for a damaged version, which prints and parses back', async () => {
    const accepts = async (text) => {
      const version = await unlessRefused(VersionError, () => scheme.parse(text));
      expect(scheme.isValid(text)).toBe(version !== undefined);
      if (!version) return false;
      const again = scheme.parse(String(version));
      expect([String(again), scheme.compare(again, version)]).toEqual([String(version), 0]);
      for (const other of versions) {
        expect(scheme.compare(version, other) + scheme.compare(other, version)).toBe(0);
      }
      return true;
    };
    await fuzz(mutatedText(versions, words), accepts, LENGTH);
  });

  it('for a damaged range, which prints and parses back', async () => {
    const accepts = async ([text, includePrerelease]) => {
      const range = await unlessRefused(VersionError, () =>
        scheme.parseRange(text, { includePrerelease }),
      );
      if (!range) return false;
      const again = scheme.parseRange(String(range), range);
      expect(again.equals(range), String(range)).toBe(true);
      for (const version of versions) expect(again.contains(version)).toBe(range.contains(version));
      return true;
    };
    await fuzz(fc.tuple(mutatedText(ranges, words), fc.boolean()), accepts, LENGTH);
  });
});

it.each(Object.entries(FOREIGN_RANGES))(
  'a damaged %s range converts to one that npm reads, or gives a VersionError',
  async (syntax, samples) => {
    const accepts = async (text) => {
      const conversion = await unlessRefused(VersionError, () => convertRange(text, syntax));
      if (!conversion) return false;
      const range = semver.parseRange(conversion.range, conversion);
      expect(range.isEmpty()).toBe(conversion.warnings.includes('No npm version is in this range'));
      return true;
    };
    await fuzz(mutatedText(samples, words), accepts, LENGTH);
  },
);

describe.each([semver, kong, perl])(
  'a $name platform gives an entry or a StemmaError',
  (scheme) => {
    const { versions, ranges } = SAMPLES[scheme.name];
    const { after: snapshot } = apply(EMPTY_SNAPSHOT, [
      { op: 'platform', platform: 'app', scheme: scheme.name, versions: ['9.0.0'] },
      ...puts(Object.fromEntries(versions.map((version) => [`app/${version}`, { version }]))),
    ]);
    /** Whether the text is well-formed, even if it selects nothing. */
    const reads = (match) => (text) => {
      try {
        const entry = selectEntry(snapshot, `app/${text}`, match);
        expect(snapshot.entries.get(entry.id)).toBe(entry);
        return true;
      } catch (error) {
        if (error instanceof StemmaError) return error.code === 'not_found';
        throw error;
      }
    };

    it('for a damaged selector', () =>
      fuzz(mutatedText([...versions, ...ranges, 'latest'], words), reads(), LENGTH));

    it("for an app's damaged version", () =>
      fuzz(mutatedText([...versions, '4.7', 'v4.7.2.118'], words), reads('floor'), LENGTH));
  },
);
