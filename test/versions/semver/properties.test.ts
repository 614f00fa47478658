import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SemVer, semver, VersionError } from '../../../src/versions/index.js';
import { jumble } from '../arbitraries.js';

const RUNS = { numRuns: 1000 };

const number = fc.constantFrom('0', '1', '9', '10', '9007199254740991', '9007199254740992');
const word = fc.constantFrom('a', 'RC', 'rc', 'rc1', 'rc9', 'rc09', 'rc99', '9a', 'a9b', '-', '-9');
const label = fc.array(fc.oneof(number, word), { maxLength: 3 });
const version = fc.tuple(number, number, number, label, label).map((parts) => new SemVer(...parts));
const prerelease = version.filter(({ isPrerelease }) => isPrerelease);
const crowded = fc.tuple(label, label).map((labels) => new SemVer(1, 0, 0, ...labels));

describe('a bump rises', () => {
  it('from any version, by number or to the next of any kind', () => {
    fc.assert(
      fc.property(version, (v) => {
        const next = ['major', 'minor', 'patch', 'prerelease'].map((part) => v.nextVersion(part));
        for (const bumped of [v.bumpMajor(), v.bumpMinor(), v.bumpPatch(), ...next]) {
          expect(bumped.compare(v), `${v} to ${bumped}`).toBe(1);
        }
      }),
      RUNS,
    );
  });

  it('from a pre-release, and stays below its release', () => {
    fc.assert(
      fc.property(prerelease, (v) => {
        for (const bumped of [v.bumpPrerelease(), v.incrementPrerelease()]) {
          expect([bumped.compare(v), bumped.compare(v.finalize())]).toEqual([1, -1]);
        }
      }),
      RUNS,
    );
  });

  it('to a new build of the same precedence', () => {
    fc.assert(
      fc.property(version, (v) => {
        expect(v.bumpBuild().key).toBe(v.key);
        expect(v.bumpBuild().build).not.toEqual(v.build);
      }),
      RUNS,
    );
  });
});

it('no function returns an invalid version', () => {
  const text = jumble('0', '1', 'a', '.', '-', '+', ' ', 'v', 'é');
  const value = fc.oneof(text, fc.array(text), fc.double(), fc.bigInt(), fc.anything());
  fc.assert(
    fc.property(version, value, (v, x) => {
      for (const make of [
        () => new SemVer(x),
        () => new SemVer(1, 2, 3, x, x),
        () => SemVer.from(x),
        () => semver.parsePartial(x),
        () => semver.parseTolerant(x),
        () => v.replace({ patch: x }),
        () => v.withPrerelease(x),
        () => v.withBuild(x),
        () => v.bumpPrerelease(x),
        () => v.bumpBuild(x),
        () => v.nextVersion('prerelease', x),
        () => v.incrementPrerelease(),
      ]) {
        let made: SemVer;
        try {
          made = make();
        } catch (error) {
          expect(error).toBeInstanceOf(VersionError);
          continue;
        }
        expect({ ...made }).toEqual({ ...semver.parse(`${made}`) });
        expect([made, made.prerelease, made.build].every(Object.isFrozen)).toBe(true);
      }
    }),
    RUNS,
  );
});

describe('the order', () => {
  const any = fc.oneof(version, crowded);

  it('is total, and equal just where keys are', () => {
    fc.assert(
      fc.property(any, any, any, (a, b, c) => {
        expect(a.compare(b) + b.compare(a)).toBe(0);
        expect(a.equals(b)).toBe(a.key === b.key);
        if (a.compare(b) <= 0 && b.compare(c) <= 0) {
          expect(a.compare(c)).toBe(Math.min(a.compare(b), b.compare(c)));
        }
      }),
      RUNS,
    );
  });

  it('sorts a list the same way from any start', () => {
    fc.assert(
      fc.property(fc.array(any.map(String)), (list) => {
        expect(semver.sort(list.toReversed())).toEqual(semver.sort(list));
      }),
    );
  });
});

it('every form of a version reads back as it', () => {
  fc.assert(
    fc.property(version, (v) => {
      const bytes = new TextEncoder().encode(`${v}`);
      for (const form of [v.toTuple(), v.toObject(), [...v], { ...v }, v.toJSON(), bytes]) {
        expect(`${SemVer.from(form)}`).toBe(`${v}`);
      }
    }),
  );
});
