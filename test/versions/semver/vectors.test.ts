import { describe, expect, it } from 'vitest';
import { SemVer, semver, VersionError } from '../../../src/versions/index.js';
import { readVectors } from '../../support/vectors.js';
import { raised } from './overrides.js';

const { parse } = semver;
const REFUSED = { error: true };

/** What an operation gives, as the vectors write it. */
function outcome(operation, args) {
  try {
    const json = JSON.stringify(operation(...args), (_key, value) =>
      typeof value === 'bigint' ? String(value) : value,
    );
    return { result: JSON.parse(json) };
  } catch (error) {
    if (error instanceof VersionError) return REFUSED;
    throw error;
  }
}

function checkAll(file, operations, corrections) {
  const vectors = readVectors(file).filter(({ op }) => op !== 'cli');
  it.each([...new Set(vectors.map(({ op }) => op))])('%s', (op) => {
    expect(operations).toHaveProperty(op);
    for (const vector of vectors.filter((candidate) => candidate.op === op)) {
      const recorded = vector.error ? REFUSED : { result: vector.result };
      const expected = vector.quirk ? corrections[vector.quirk](vector) : recorded;
      expect(outcome(operations[op], vector.args), JSON.stringify(vector)).toEqual(expected);
    }
  });
}

describe('python-semver', () => {
  const invalid = ({ op }) => (op === 'isvalid' ? { result: false } : REFUSED);
  checkAll(
    'python-semver',
    {
      parse: (v) => parse(v).toObject(),
      parse_optional: semver.parsePartial,
      isvalid: semver.isValid,
      new: (...parts) => new SemVer(...parts),
      compare: (v, other) => parse(v).compare(other),
      match: (v, expression) => parse(v).match(expression),
      is_compatible: (a, b) => parse(a).isCompatible(b),
      bump_major: (v) => parse(v).bumpMajor(),
      bump_minor: (v) => parse(v).bumpMinor(),
      bump_patch: (v) => parse(v).bumpPatch(),
      bump_prerelease: (v, token) => parse(v).bumpPrerelease(token),
      bump_build: (v, token) => parse(v).bumpBuild(token),
      finalize_version: (v) => parse(v).finalize(),
      next_version: (v, part, token) => parse(v).nextVersion(part, token),
      replace: (v, parts) => parse(v).replace(parts),
      to_tuple: (v) => parse(v).toTuple(),
      to_dict: (v) => parse(v).toObject(),
      index: (v, index) => parse(v).part(index),
      slice(v, ...bounds) {
        // Python gives a lone part bare; here a slice is always an array.
        const parts = parse(v).slice(...bounds.map((bound) => bound ?? undefined));
        return parts.length === 1 ? parts[0] : parts;
      },
    },
    {
      'trailing-newline': invalid,
      'unicode-digit': invalid,
      'invalid-output': invalid,
      'not-raised': ({ op, args: [version, part] }) => ({
        result: raised(version, op === 'next_version' ? part : op.slice('bump_'.length)),
      }),
    },
  );
});

describe('jghiloni/semver', () => {
  const reading = (read) => (text) => {
    const version = read(text);
    return {
      string: version,
      prerelease: version.prerelease.map(String),
      build: version.build,
    };
  };

  checkAll(
    'go-semver',
    {
      ParseStrict: reading(parse),
      ParseTolerant: reading(semver.parseTolerant),
      Compare: semver.compare,
      // The original leaves versions of equal precedence as they came. `semver.sort` does not.
      sort: (versions) => versions.toSorted(semver.compare),
      BumpMajor: (v) => parse(v).bumpMajor(),
      BumpMinor: (v) => parse(v).bumpMinor(),
      BumpPatch: (v) => parse(v).bumpPatch(),
      BumpPrerelease: (v) => parse(v).incrementPrerelease(),
      SetPrelease: (v, text) => parse(v).withPrerelease(text),
      SetBuildMetadata: (v, text) => parse(v).withBuild(text),
    },
    {
      'blank-is-nil': () => REFUSED,
      'strict-trims': () => REFUSED,
      'plus-in-prerelease': () => REFUSED,
      'case-folded': ({ other }) => other['python-semver'],
    },
  );

  it('sorts as semver.sort does, but for the order of builds', () => {
    const keys = (versions) => versions.map((version) => parse(version).key);
    const sorts = readVectors('go-semver').filter(({ op, quirk }) => op === 'sort' && !quirk);
    expect(sorts.map(({ args: [versions] }) => keys(semver.sort(versions)))).toEqual(
      sorts.map(({ result }) => keys(result)),
    );
    expect(semver.sort(['1.0.0+b', '1.0.0', '1.0.0+a'])).toEqual(['1.0.0', '1.0.0+a', '1.0.0+b']);
  });
});
