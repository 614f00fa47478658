import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { ecosystemOf, MAX_LOCKFILE_BYTES } from '../../../src/advisories/lockfiles/index.js';
import { semver } from '../../../src/versions/index.js';
import { fuzz, mutatedText, slotsOf } from '../../support/mutate.js';
import { FIXTURES, fixture, NOTHING, read, refusal } from './support.js';

const NPM = 'package-lock.json';
const PNPM = 'pnpm-lock.yaml';
const YARN = 'yarn.lock';
const BUN = 'bun.lock';
const BERRY = '__metadata:\n  version: 8\n';

it.each([
  [NPM, 'npm'],
  ['npm-shrinkwrap.json', 'npm'],
  [PNPM, 'pnpm'],
  ['shrinkwrap.yaml', 'pnpm'],
  [YARN, 'yarn'],
  [BUN, 'bun'],
  ['bun.lockb', 'bun'],
  ['package.json', undefined],
  ['constructor', undefined],
])('takes %s to belong to %s', (file, ecosystem) => {
  expect(ecosystemOf(file)).toBe(ecosystem);
});

it.each([
  [NPM, '{"lockfileVersion": 1}'],
  [NPM, '{"lockfileVersion": 3, "packages": {"": {}}}'],
  [PNPM, 'lockfileVersion: 5.4\n\nspecifiers: {}\n'],
  [PNPM, "lockfileVersion: '6.0'\n"],
  [PNPM, "lockfileVersion: '9.0'\n\nimporters:\n\n  .: {}\n"],
  [YARN, '# yarn lockfile v1\n\n\n'],
  [YARN, `${BERRY}"app@workspace:.":\n  resolution: "app@workspace:."\n`],
  [BUN, '{"lockfileVersion": 1, "workspaces": {"": {}}, "packages": {},}'],
])('accepts a %s without dependencies: %j', async (file, text) => {
  expect(await read(file, text)).toEqual(NOTHING);
});

it.each([
  ...[NPM, PNPM, YARN, BUN].map((file) => [file, ' \n', 'the file is empty']),
  ['bun.lockb', '', 'bun install --save-text-lockfile'],
  ['shrinkwrap.yaml', '', 'replace it with the pnpm-lock.yaml'],
  ['lock.json', '{}', 'a lockfile is known by its name'],
  [NPM, '[]', 'the top level must be a mapping'],
  [NPM, '{"dependencies": {}}', '"lockfileVersion" is missing'],
  [NPM, '{"lockfileVersion": 99}', 'unknown lockfile version "99"'],
  [NPM, '{"lockfileVersion": 3}', '"packages" is missing'],
  [NPM, '{\n"lockfileVersion": 3', 'line 2, column 21: expected "," or "}"'],
  [
    NPM,
    '{"lockfileVersion": 3, "packages": {"node_modules/a": {"version": 1}}}',
    'entry "node_modules/a": "version" must be text',
  ],
  [
    NPM,
    '{"lockfileVersion": 3, "packages": {"node_modules/a": {"resolved": "ftp:a"}}}',
    'unknown kind of source "ftp:a"',
  ],
  ['npm-shrinkwrap.json', '{"dependencies": {"a": "^1"}}', 'entry "a": it must be a mapping'],
  [PNPM, '---\n# nothing\n', 'the file is empty'],
  [PNPM, 'packages: {}', '"lockfileVersion" is missing'],
  [PNPM, 'lockfileVersion: 9.1', 'unknown lockfile version "9.1"'],
  [PNPM, 'lockfileVersion: 9.0', 'the file is cut off'],
  [PNPM, 'lockfileVersion: 6.0\npackages: []', '"packages" must be a mapping'],
  [PNPM, 'lockfileVersion: 6.0\npackages: {a: {}}', 'entry "a": unknown kind of source'],
  [PNPM, 'lockfileVersion: 9.0\npackages: {/a@1.0.0: {}}', 'unknown kind of source'],
  [
    PNPM,
    'lockfileVersion: 9.0\npackages: {a@1.0.0: {resolution: {type: b}}}',
    'unknown kind of source "b"',
  ],
  [
    PNPM,
    'lockfileVersion: 9.0\nimporters: {.: {}}\nsnapshots: {a@1.0.0: {}}',
    'it is not among the packages',
  ],
  [YARN, '# a comment\n', 'the file has no entries'],
  [YARN, '# yarn lockfile v2\n', 'unknown lockfile version "2"'],
  [YARN, 'not found', 'entry "not": it must be a mapping'],
  [YARN, 'a@1:\n', 'entry "a@1": "version" is missing'],
  [YARN, 'a@1:\n   version "1.0.0"', 'line 2, column 4: unexpected indentation'],
  [YARN, 'a@1:\n  version "1.0', 'line 2, column 11: this string is not closed'],
  [YARN, 'a@1:\n  version "1.0.0"\na@1:\n', 'line 3, column 1: duplicate key "a@1"'],
  [YARN, '"a@other:1":\n  version "1.0.0"', 'unknown kind of source "other:1"'],
  [YARN, '"a@npm:1":\n  resolution: "a@npm:1.0.0"', '"__metadata" is missing'],
  [YARN, '__metadata:\n  version: 99', 'unknown lockfile version "99"'],
  [YARN, BERRY, 'the file is cut off'],
  [YARN, `${BERRY}---\na: b`, 'more than one YAML document'],
  [YARN, `${BERRY}a:\n  resolution: a@other:1`, 'unknown kind of source "other:1"'],
  [YARN, `${BERRY}a:\n  resolution: a@virtual:1`, 'unknown kind of source'],
  [BUN, '{"lockfileVersion": 4, "packages": {}}', 'unknown lockfile version "4"'],
  [BUN, '{"lockfileVersion": 1}', '"packages" is missing'],
  [BUN, '{"lockfileVersion": 1, "packages": {"a": []}}', 'entry "a": it must be a list'],
])('refuses the %s %j', async (file, text, cause) => {
  expect(await refusal(file, text)).toContain(cause);
});

describe('limits', () => {
  it('refuses what is too large, too dense or not text', async () => {
    expect(await refusal(NPM, new Uint8Array(MAX_LOCKFILE_BYTES + 1))).toBe(
      'the file is larger than 64 MiB',
    );
    expect(await refusal(NPM, `[${'{},'.repeat(3_000_000)}0]`)).toMatch(
      /more than 6,000,000 lines/,
    );
    expect(await refusal(YARN, Buffer.from('# caf\xe9', 'latin1'))).toMatch(
      /^line 1, column 6: byte 0xE9/,
    );
  });

  const stairs = Array.from({ length: 200 }, (_, level) => `${'  '.repeat(level)}a:\n`).join('');
  it.each([
    [NPM, '['.repeat(1e5)],
    [BUN, '['.repeat(1e5)],
    [PNPM, '['.repeat(1e5)],
    [PNPM, '- '.repeat(1e5)],
    [PNPM, stairs],
    [YARN, stairs],
  ])('refuses deep nesting in %s (%#)', async (file, text) => {
    expect(await refusal(file, text)).toMatch(/nesting is deeper than 128 levels/);
  });
});

describe.each(FIXTURES)('a damaged %s file gives valid versions or a LockfileError', (name) => {
  const { file, text } = fixture(name);

  async function check(damaged: string) {
    if ((await refusal(file, damaged)) !== undefined) return false;
    for (const id of (await read(file, damaged)).packages) {
      expect(semver.isValid(id.slice(id.lastIndexOf('@') + 1)), id).toBe(true);
    }
    return true;
  }

  it('when cut or spliced', async () => {
    const words = fc.constantFrom('', 'null', '[]', '{}', '""', 'npm:', 'file:', '__proto__');
    await fuzz(mutatedText([text], words), check, { runs: 500, share: 0.1 });
  });

  // Yarn 1's syntax is not YAML, and has no types to swap.
  it.skipIf(name === 'yarn-classic')('when a value changes its type', async () => {
    const root = parse(text);
    const print = /\.json$|^bun/.test(file) ? JSON.stringify : stringify;
    for (const [parent, key] of slotsOf(root)) {
      const original = parent[key];
      for (const other of [null, 1, 'text', [], {}]) {
        parent[key] = other;
        await check(print(root));
      }
      parent[key] = original;
    }
  });
});
