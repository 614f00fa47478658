import { describe, expect, it } from 'vitest';
import { listingOf, requirePlatform } from '../../src/core/read.js';
import { refusal, selectEntry, snapshotOf } from '../support/core.js';

const snapshot = snapshotOf({
  'p/1.0.0': {},
  'p/1.2.0+100': {},
  'p/1.2.0+45': {},
  'p/1.3.0': null,
  'p/4.5.0': {},
  'p/5.0.0': {},
  'p/6.0.0-rc.1': {},
  'p/7.0.0': null,
  'beta/1.0.0-a': {},
  'beta/1.0.0-b': {},
});

describe('selecting', () => {
  it.each([
    ['p', 'p/5.0.0'],
    ['p/v1.0.0', 'p/1.0.0'],
    ['p/1.3.0', 'p/1.3.0'],
    ['p/1.2.0', 'p/1.2.0+100'],
    ['p/1.2.0+45', 'p/1.2.0+45'],
    ['p/^1.0.0', 'p/1.2.0+100'],
    ['p/1.0.0 - 4', 'p/4.5.0'],
    ['p/>=6.0.0-0', 'p/6.0.0-rc.1'],
    ['beta/latest', 'beta/1.0.0-b'],
  ])('%s selects %s', (reference, id) => {
    expect(selectEntry(snapshot, reference).id).toBe(id);
  });

  it.each([
    ['4.7', '4.5.0'],
    ['v4.7.2', '4.5.0'],
    ['4.07.2.118', '4.5.0'],
    ['5.0.0-beta.1', '4.5.0'],
    ['5', '5.0.0'],
    ['1.3.0', '1.2.0+100'],
    ['6.0.0-rc.2', '6.0.0-rc.1'],
    ['9.0.0+build.3', '5.0.0'],
  ])('app %s gets %s by floor', (own, version) => {
    expect(selectEntry(snapshot, `p/${own}`, 'floor').id).toBe(`p/${version}`);
  });

  it.each([
    ['p/1.2.0+46', 'not_found', 'p has no version 1.2.0+46'],
    ['p/^7', 'not_found', 'p/7.0.0 is unpublished'],
    ['p/6.x', 'not_found', 'p/6.0.0-rc.1 is a pre-release'],
    ['q/1', 'not_found', 'there is no platform "q"'],
    ['P/1', 'not_found', 'there is no platform "P"'],
    ['p/>>1', 'invalid_selector', 'position 1'],
    [`p/1.0.0-${'a'.repeat(123)}`, 'invalid_version', 'limit of 128 characters'],
    [`p/${'1||'.repeat(1366)}`, 'invalid_selector', 'limit of 4096 characters'],
  ])('refuses case %#', (reference, code, message) => {
    const error = refusal(() => selectEntry(snapshot, reference));
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  });

  it('lists versions by precedence, then by build', () => {
    expect(listingOf(requirePlatform(snapshot, 'p')).versions.slice(0, 4)).toEqual([
      '1.0.0',
      '1.2.0+45',
      '1.2.0+100',
      '1.3.0',
    ]);
  });
});
