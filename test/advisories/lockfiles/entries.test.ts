import { describe, expect, it } from 'vitest';
import { counts, NOTHING, read, refusal, skips } from './support.js';

const HOST = 'https://example.org';
const GIT = 'git+ssh://git@example.org/demo/a.git#abc';
const ARCHIVE = `${HOST}/demo/a/tar.gz/${'c'.repeat(40)}`;

describe('npm', () => {
  const lock = (root: object, file = 'package-lock.json') => read(file, JSON.stringify(root));

  it.each([
    [{ version: '1.0.0', bundled: true }, counts('a@1.0.0')],
    [{ version: '1.0.0', resolved: false }, counts('a@1.0.0')],
    [{ version: '1.0.0', resolved: '/a/-/a-1.0.0.tgz' }, counts('a@1.0.0')],
    [{ version: 'v1.0.0' }, counts('a@1.0.0')],
    [{ version: '0.4.0rc7' }, counts('a@0.4.0-rc7')],
    [{ version: '1.0.0+b', resolved: `${HOST}/a/-/a-1.0.0.tgz` }, counts('a@1.0.0+b')],
    [{ version: '1.0.0', resolved: `${HOST}/b/-/b-6.0.0.tgz` }, counts('a@1.0.0', 'b@6.0.0')],
    [{ version: '1.0.0', resolved: `${HOST}/@s/a/-/a-1.0.0.tgz` }, counts('@s/a@1.0.0', 'a@1.0.0')],
    [{ version: '1.0.0', resolved: GIT }, skips(`a ${GIT}`)],
    [{ version: '1.0.0', resolved: ARCHIVE }, skips(`a ${ARCHIVE}`)],
    [{ version: '1.0.0', resolved: 'file:a.tgz' }, counts('a@1.0.0')],
  ])('reads %j in both layouts', async (entry, expected) => {
    expect(await lock({ lockfileVersion: 1, dependencies: { a: entry } })).toEqual(expected);
    expect(await lock({ lockfileVersion: 3, packages: { 'node_modules/a': entry } })).toEqual(
      expected,
    );
  });

  it.each([
    ['github:demo/a#abc', skips('a github:demo/a#abc')],
    ['demo/a#abc', skips('a demo/a#abc')],
    ['git@example.org:demo/a.git', skips('a git@example.org:demo/a.git')],
    ['https://me:secret@example.org/a.tgz?token=secret', skips(`a ${HOST}/a.tgz`)],
    [`${HOST}/npm/@s%2fb/-/b-1.0.0-rc.1.tgz?x#y`, counts('@s/b@1.0.0-rc.1')],
    [`${HOST}/api/@s/b/-/@s/b-1.0.0.tgz`, counts('@s/b@1.0.0')],
    [`${HOST}/b/download/b-1.0.0.tgz`, counts('b@1.0.0')],
    [`${HOST}/b/-/b-nightly.tgz`, skips(`a ${HOST}/b/-/b-nightly.tgz`)],
  ])('reads the source %s', async (version, expected) => {
    expect(await lock({ lockfileVersion: 1, dependencies: { a: { version } } })).toEqual(expected);
  });

  it('reads a shrinkwrap file from before versions were numbered', async () => {
    const dependencies = {
      a: { version: '1.0.0', from: 'a@^1', resolved: `${HOST}/1` },
      b: { version: '1.0.0', from: `${HOST}/2`, resolved: `${HOST}/2` },
    };
    expect(await lock({ dependencies }, 'npm-shrinkwrap.json')).toEqual({
      packages: ['a@1.0.0'],
      skipped: [`b ${HOST}/2`],
    });
  });

  it('reads the older tree of version 2 only if it stands alone', async () => {
    const old = { lockfileVersion: 2, dependencies: { a: { version: '1.0.0' } } };
    expect(await lock(old)).toEqual(counts('a@1.0.0'));
    expect(await lock({ ...old, packages: { 'node_modules/a': { version: '2.0.0' } } })).toEqual(
      counts('a@2.0.0'),
    );
  });

  it('leaves out workspaces, whatever their folder is called', async () => {
    const packages = {
      'node_modules/a': { link: true, resolved: 'packages/node_modules/a' },
      'packages/node_modules/a': { version: '1.0.0' },
      'packages/node_modules/a/node_modules/b': { version: '2.0.0' },
      'my_node_modules/c': { version: '3.0.0' },
    };
    expect(await lock({ lockfileVersion: 3, packages })).toEqual(counts('b@2.0.0'));
  });

  it('reads a tree of any depth', async () => {
    const level = '"dependencies":{"a":{"version":"1.0.0",';
    const text = `{"lockfileVersion":1,${level.repeat(50_000)}"dev":true${'}}'.repeat(50_000)}}`;
    expect(await read('package-lock.json', text)).toEqual(counts('a@1.0.0'));
  });
});

describe('pnpm', () => {
  const usual = 'resolution: {integrity: x}';

  it.each([
    ['5.3', '/a_b/1.0.0_@s+c@2.0.0+d@3.0.0', usual, counts('a_b@1.0.0')],
    ['5.4', 'example.org/@s/a/1.0.0_c@2.0.0', usual, counts('@s/a@1.0.0')],
    ['5.4', 'example.org/npm/a/1.0.0', `${usual}, name: a, version: 1.0.0`, counts('a@1.0.0')],
    ['5.4', 'example.org+4873/a/1.0.0', `resolution: {tarball: ${HOST}/1}`, counts('a@1.0.0')],
    [
      '5.4',
      'example.org/demo/a/abc',
      `resolution: {tarball: ${ARCHIVE}}, name: a, version: 1.0.0`,
      skips(`a ${ARCHIVE}`),
    ],
    ['6.0', '/3d@1.0.0(@s/b@2.0.0(c@3.0.0))', usual, counts('3d@1.0.0')],
    ['6.1', 'example.org/@s/a@1.0.0(b@2.0.0)', usual, counts('@s/a@1.0.0')],
    [
      '6.0',
      '@example.org/a/-/a-1.0.0.tgz',
      `resolution: {tarball: ${HOST}/a/-/a-1.0.0.tgz}`,
      counts('a@1.0.0'),
    ],
    ['9.0', '@s/a@work:1.0.0', usual, counts('@s/a@1.0.0')],
    [
      '9.0',
      `a@${ARCHIVE}`,
      `resolution: {tarball: ${ARCHIVE}}, version: 1.0.0`,
      skips(`a ${ARCHIVE}`),
    ],
    [
      '9.0',
      'node@runtime:22.0.0',
      'resolution: {type: variations}, version: 22.0.0',
      skips('node runtime:22.0.0'),
    ],
  ])('reads the key, in version %s, %s', async (version, key, entry, expected) => {
    const text = `lockfileVersion: '${version}'\npackages:\n  '${key}': {${entry}}\n`;
    expect(await read('pnpm-lock.yaml', text)).toEqual(expected);
  });

  const document = (key: string, suffix = '', entry = usual) =>
    `lockfileVersion: '9.0'\npackages:\n  ${key}:\n    ${entry}\nsnapshots:\n  ${key}${suffix}: {}\n`;

  it('counts every document, and allows the last to be empty', async () => {
    const first = `---\n${document('a@1.0.0')}\n---\n`;
    expect(await read('pnpm-lock.yaml', first)).toEqual(counts('a@1.0.0'));
    expect(await read('pnpm-lock.yaml', first + document('b@2.0.0'))).toEqual(
      counts('a@1.0.0', 'b@2.0.0'),
    );
    expect(await refusal('pnpm-lock.yaml', `${first}lockfileVersion: 10`)).toMatch(
      /^unknown lockfile version "10"/,
    );
  });

  it('tells brackets in a path from peers', async () => {
    const text = document('a@file:app/(shop)/a', '(b@1.0.0)', 'resolution: {type: directory}');
    expect(await read('pnpm-lock.yaml', text)).toEqual(NOTHING);
  });
});

describe('Yarn 1', () => {
  it.each([
    ['"a-cjs@npm:a@^1", a@^1.0.0', `${HOST}/a/-/a-1.0.0.tgz`, counts('a@1.0.0')],
    ['a@^2, "a@npm:@s/b@1"', `${HOST}/1`, counts('@s/b@1.0.0')],
    ['"a@npm:b"', `${HOST}/1`, counts('b@1.0.0')],
    ['"a@npm:^1.0.0"', `${HOST}/1`, counts('a@1.0.0')],
    ['a@, a@*, a@latest, "a@>= 1 < 2"', 'a-1.0.0.tgz#abc', counts('a@1.0.0')],
    ['a@demo/a#main', ARCHIVE, skips(`a ${ARCHIVE}`)],
    ['a@^1, "a@github:demo/a"', ARCHIVE, skips(`a ${ARCHIVE}`)],
    ['a@^1', GIT, skips(`a ${GIT}`)],
    ['a@../a.tgz', '../a.tgz#abc', counts('a@1.0.0')],
  ])('reads %s', async (key, resolved, expected) => {
    const text = `${key}:\n  version "1.0.0"\n  resolved "${resolved}"\n  integrity "sha1-x= sha512-y=="\n`;
    expect(await read('yarn.lock', text)).toEqual(expected);
  });

  it('tells a cut from a dependency on a workspace', async () => {
    const needing = (name: string) => `m@1:\n  version "1.0.0"\n  dependencies:\n    ${name} "1"\n`;
    expect(await read('yarn.lock', needing('core'))).toEqual(counts('m@1.0.0'));
    expect(await refusal('yarn.lock', needing('zip'))).toBe(
      'entry "m@1": the dependency "zip" has no entry; the file is cut off or incomplete',
    );
  });
});

describe('Yarn 2 and later', () => {
  it.each([
    ['a@virtual:abc#npm:1.0.0', counts('a@1.0.0')],
    ['a@virtual:abc#workspace:a', NOTHING],
    ['a@patch:@s/b@npm%3A1.0.0#~/b.patch::version=1.0.0', counts('@s/b@1.0.0')],
    ['a@patch:a@patch%3Aa@npm%253A1.0.0%23./1.patch#./2.patch', counts('a@1.0.0')],
    ['a@patch:a@github%3Ademo/a%23commit=c#./a.patch', skips('a github:demo/a#commit=c')],
    [`a@${HOST}/demo/a.git#commit=c`, skips(`a ${HOST}/demo/a.git#commit=c`)],
    ['a@git@example.org:demo/a.git#commit=c', skips('a git@example.org:demo/a.git#commit=c')],
    ['a@exec:./make.js#./make.js::hash=1', skips('a exec:./make.js')],
  ])('reads %s', async (resolution, expected) => {
    const text = `__metadata:\n  version: 6\n\n"a@npm:1":\n  resolution: "${resolution}"\n`;
    expect(await read('yarn.lock', text)).toEqual(expected);
  });
});

describe('Bun', () => {
  it.each([
    [0, ['a@workspace:packages/a', { dependencies: {} }], NOTHING],
    [1, ['a@link:a', {}], NOTHING],
    [1, ['@root:', {}], NOTHING],
    [1, ['a@vendor/a.tgz', {}], skips('a vendor/a.tgz')],
    [1, ['a@a.tar.gz', {}], skips('a a.tar.gz')],
    [2, ['a@github:demo/a#abc', {}, 'demo-a-abc'], skips('a github:demo/a#abc')],
    [3, ['@s/b@1.0.0-x.tgz', '', {}, 'sha512-x'], counts('@s/b@1.0.0-x.tgz')],
  ])('reads, in version %i, %j', async (lockfileVersion, a, expected) => {
    expect(await read('bun.lock', JSON.stringify({ lockfileVersion, packages: { a } }))).toEqual(
      expected,
    );
  });
});
