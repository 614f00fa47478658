import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sharedData } from '../../support/scratch.js';
import { FIXTURES, fixture, lockfileIn, read, refusal } from './support.js';

describe('the lockfiles of public projects', () => {
  it.for([
    'npm-v1',
    'npm-v2',
    'npm-v3-aliases',
    'npm-v3-workspaces',
    'pnpm-v5',
    'pnpm-v6',
    'pnpm-v9',
    'pnpm-v9-multidoc',
    'yarn-classic',
    'yarn-berry',
    'bun',
  ])('%s yields exactly its list', async (name, context) => {
    const folder = sharedData(context, `advisories/lockfiles/${name}`);
    const { file, text } = lockfileIn(folder);
    const packages = readFileSync(join(folder, 'packages.txt'), 'utf8').trimEnd().split('\n');
    expect(await read(file, text)).toEqual({ packages, skipped: [] });
  });
});

describe.each(FIXTURES)('one project, locked as %s', (name) => {
  const { file, text } = fixture(name);

  it('yields the same packages as in every other format', async () => {
    const { packages, skipped } = await read(file, text);
    const statesPacked = name !== 'npm-v1' && name !== 'bun';
    expect(packages).toEqual([
      '@demo/by-url@6.1.0',
      '@demo/real@5.0.0',
      '@demo/scoped@1.2.3',
      'by-url@6.0.0',
      'hidden@3.0.0',
      'odd-url@1.1.0',
      ...(statesPacked ? ['packed@9.0.0'] : []),
      'parent@1.0.0',
      'patched@7.0.0',
      'peer_user@1.0.0',
      'plain@1.0.0',
      'plain@2.0.0-rc.1',
      'real@4.0.0',
    ]);
    const git = text.includes('from-git')
      ? [expect.stringMatching(/ (git\+)?ssh:.*repo\.git#\w{40}$/)]
      : [];
    expect(skipped).toEqual([
      ...git,
      expect.stringMatching(/^loose https:\/\/example\.org\/files\/loose\.tgz/),
      ...(statesPacked ? [] : [expect.stringMatching(/^packed .*tgz$/)]),
    ]);
  });

  it.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['UTF-16', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(text, 'utf16le').swap16()],
    ['no final newline', Buffer.from(text.trimEnd())],
  ])('reads the same with %s', async (_, bytes) => {
    expect(await read(file, bytes)).toEqual(await read(file, text));
  });

  it.each(['<<<<<<< HEAD', '||||||| base', '=======', '>>>>>>> 1a2b3c4 (fix: a thing)'])(
    'is refused with %s on any line',
    async (marker) => {
      const lines = text.split('\n');
      for (let index = 0; index <= lines.length; index++) {
        expect(await refusal(file, lines.toSpliced(index, 0, marker).join('\n'))).toBe(
          `line ${index + 1}, column 1: unresolved merge conflict`,
        );
      }
    },
  );

  it('reads a package called __proto__', async () => {
    const { packages } = await read(
      file,
      text
        .replaceAll('hidden', '__proto__')
        .replaceAll('patched@', 'constructor@')
        .replace(/\bpatched(?![A-Z]|: true)/g, 'constructor'),
    );
    expect(packages).toEqual(expect.arrayContaining(['__proto__@3.0.0', 'constructor@7.0.0']));
  });

  it('is refused if a registry version cannot be read', async () => {
    expect(await refusal(file, text.replaceAll('1.2.3', '1.2.x'))).toMatch(
      /^entry ".*scoped.*": "1\.2\.x" is not a version$/,
    );
  });

  // Nothing in Yarn 1's format says what the project itself needs.
  it.skipIf(name === 'yarn-classic')('is refused wherever a cut loses a package', async () => {
    const whole = await read(file, text);
    // Up to its first dependency, a pnpm file can look like that of a project with none.
    for (let end = text.indexOf('@demo/alias') + 1; end < text.length; end++) {
      const cut = text.slice(0, end);
      if ((await refusal(file, cut)) === undefined)
        expect(await read(file, cut), cut).toEqual(whole);
    }
  });
});
