// What is judged once overrides and catalogs apply. The cases follow what npm 11, pnpm 10 and 12,
// Yarn 1 and 4, and Bun 1.5 installed for such projects.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runScan } from '../../src/cli/scan/run.js';
import { summaryOf } from '../../src/cli/scan/table.js';
import { scratch } from '../support/scratch.js';
import { packageLock, ruleFile, ruleOf } from './samples.js';

const RULES = ruleFile(ruleOf(['<2.0.0']), ruleOf(['*'], { id: 'MAL' }, 'evil'));
const YAML = 'pnpm-workspace.yaml';
const MEMBER = 'p/a/package.json';

/** Takes a text, or a value to write as JSON, for each file. */
async function scan(files, { dir = '.', ...options } = {}) {
  const texts = Object.entries(files).map(([file, content]) => [
    file,
    typeof content === 'string' ? content : JSON.stringify(content),
  ]);
  const root = scratch({ 'rules.json': RULES, ...Object.fromEntries(texts) });
  const rules = [join(root, 'rules.json')];
  const report = await runScan({ rules, dir: join(root, dir), recursive: true, ...options });
  const found = report.files.flatMap(({ label, findings }) =>
    findings.map(
      ({ name, version, line }) => `${label}${line ? `:${line}` : ''} ${name}@${version}`,
    ),
  );
  const notes = report.notices.filter((each) => !each.startsWith('Without a lockfile'));
  const errors = report.errors.map((each) => each.replace(`${root}/`, ''));
  return { said: [...found, ...notes, ...errors], summary: summaryOf(report) };
}
const said = async (files, options?) => (await scan(files, options)).said;

/** Each locks one version of one package. */
const LOCKS = {
  npm: (version, name = 'left') => ({ 'package-lock.json': packageLock({ [name]: version }) }),
  pnpm: (version, name = 'left') => ({
    'pnpm-lock.yaml': `lockfileVersion: '9.0'\npackages:\n  ${name}@${version}: {}\n`,
  }),
  yarn: (version) => ({ 'yarn.lock': `left@^1.0.0:\n  version "${version}"\n` }),
  bun: (version) => ({
    'bun.lock': { lockfileVersion: 1, packages: { left: [`left@${version}`, '', {}, ''] } },
  }),
};
const asks = (left = '^1.0.0') => ({ name: 'a', dependencies: { left } });
const workspace = (root, member: object = asks()) => ({
  'package.json': { workspaces: ['p/*'], ...root },
  [MEMBER]: member,
});
const SAFE = { left: '2.0.0' };
const STILL_FOUND = [`${MEMBER} left@^1.0.0`];

describe('an override', () => {
  describe.each([
    ['npm', (forced) => ({ overrides: forced })],
    ['bun', (forced) => ({ overrides: forced })],
    ['bun', (forced) => ({ resolutions: forced })],
    ['yarn', (forced) => ({ resolutions: forced })],
    ['pnpm', (forced) => ({ resolutions: forced })],
    ['pnpm', (forced) => ({ pnpm: { overrides: forced } })],
  ])('of %s (%#)', (tool, field) => {
    it("makes the root's dependency clean, and a member's", async () => {
      for (const project of [
        { 'package.json': { ...asks(), ...field(SAFE) } },
        workspace(field(SAFE)),
      ]) {
        expect(await said(project)).toEqual([]);
        expect(await said({ ...project, ...LOCKS[tool]('2.0.0') })).toEqual([]);
      }
    });

    it('to an affected version is a finding, also for a member that is scanned alone', async () => {
      const project = workspace(field({ left: '1.5.0' }), asks('^2.0.0'));
      expect(await said(project)).toEqual(['package.json left@1.5.0']);
      expect(await said(project, { dir: 'p/a' })).toEqual(['package.json left@1.5.0']);
    });

    it('does not count once the lockfile shows that it was not applied', async () => {
      expect(await said({ ...workspace(field(SAFE)), ...LOCKS[tool]('1.0.0') })).toContain(
        STILL_FOUND[0],
      );
    });
  });

  it.each([
    ['npm@11.0.0', { overrides: { a: SAFE } }],
    ['npm@11.0.0', { overrides: { 'left@<1.1.0': { '.': '2.0.0' } } }],
    ['npm@11.0.0', { dependencies: SAFE, overrides: { left: '$left' } }],
    ['npm@11.0.0', { dependencies: { evil: 'npm:safe@1' }, overrides: { left: '$evil' } }],
    ['pnpm@10.0.0', { pnpm: { overrides: { 'a>left@^1.2': '2.0.0' } } }],
    ['pnpm@10.0.0', { pnpm: { overrides: { left: '-' } } }],
    ['yarn@1.22.22', { resolutions: { '**/left': '2.0.0' } }],
    ['yarn@4.0.0', { resolutions: { 'a/left@npm:^1.0.0': 'npm:safe@1' } }],
  ])('applies: %s, %j', async (packageManager, root) => {
    expect(await said(workspace({ packageManager, ...root }))).toEqual([]);
  });

  it.each([
    ['npm@11.0.0', { resolutions: SAFE }],
    ['npm@11.0.0', { overrides: { other: SAFE } }],
    ['npm@11.0.0', { overrides: { a: { other: SAFE } } }],
    ['npm@11.0.0', { overrides: { 'a@9': SAFE } }],
    ['npm@11.0.0', { overrides: { 'left@3': '3.1.0' } }],
    ['npm@11.0.0', { overrides: { left: '$absent' } }],
    ['pnpm@10.0.0', { overrides: SAFE }],
    ['pnpm@12.0.0', { pnpm: { overrides: SAFE } }],
    ['yarn@4.0.0', { overrides: SAFE }],
    ['yarn@4.0.0', { resolutions: { '**/left': '2.0.0' } }],
    ['yarn@4.0.0', { resolutions: { 'left@<1.1.0': '2.0.0' } }],
    [undefined, { resolutions: { 'left@<1.1.0': '2.0.0' } }],
    ['bun@1.5.0', { overrides: { other: '1' }, resolutions: SAFE }],
  ])('does not apply: %s, %j', async (packageManager, root) => {
    expect(await said(workspace({ packageManager, ...root }))).toEqual(STILL_FOUND);
  });

  it.each([
    ['in a member', workspace({}, { ...asks(), overrides: SAFE }), STILL_FOUND],
    ['outside the workspace', workspace({ workspaces: ['q/*'], overrides: SAFE }), STILL_FOUND],
    [
      'in a project of its own',
      {
        ...workspace({ overrides: SAFE }),
        'p/a/package-lock.json': packageLock({ left: '2.0.0' }),
      },
      [...STILL_FOUND, expect.stringContaining('out of date')],
    ],
    [
      'under an alias',
      workspace({ overrides: SAFE }, { dependencies: { other: 'npm:left@^1.0.0' } }),
      STILL_FOUND,
    ],
    [
      'that repeats the dependency',
      { 'package.json': { ...asks(), overrides: { left: '$left' } } },
      ['package.json left@^1.0.0'],
    ],
    [
      'in the root, for Yarn 1',
      { 'package.json': { ...asks(), packageManager: 'yarn@1.22.22', resolutions: SAFE } },
      ['package.json left@^1.0.0'],
    ],
    [
      'that only one of two tools reads',
      { ...workspace({ overrides: SAFE }), ...LOCKS.npm('2.0.0'), ...LOCKS.yarn('2.0.0') },
      [...STILL_FOUND, expect.stringContaining('yarn.lock: out of date')],
    ],
    [
      "in pnpm's file, for npm",
      { ...workspace({ packageManager: 'npm@11.0.0' }), [YAML]: 'overrides: {left: 2.0.0}' },
      STILL_FOUND,
    ],
    [
      'from another override',
      { 'package.json': { overrides: { ...SAFE, other: { left: '1.5.0' } } } },
      ['package.json left@1.5.0'],
    ],
    [
      "that repeats another package's range",
      workspace({ dependencies: { other: '1.5.0' }, overrides: { left: '$other' } }),
      ['package.json left@1.5.0'],
    ],
    [
      "in npm's field, beside Yarn's settings",
      { ...workspace({ overrides: SAFE }), '.yarnrc.yml': '' },
      STILL_FOUND,
    ],
    [
      'in a workspace within the workspace',
      workspace({ overrides: SAFE }, { ...asks(), workspaces: ['q'] }),
      STILL_FOUND,
    ],
    [
      "in a workspace of pnpm's within the workspace",
      { ...workspace({ overrides: SAFE }), [`p/a/${YAML}`]: '' },
      STILL_FOUND,
    ],
    [
      "in a folder that only pnpm's file includes, for npm",
      {
        ...workspace({ packageManager: 'npm@11.0.0', workspaces: [], overrides: SAFE }),
        [YAML]: 'packages: [p/*]',
      },
      STILL_FOUND,
    ],
  ])('hides nothing %s', async (_, files, found) => {
    expect(await said(files)).toEqual(found);
  });

  it('that is narrower comes first', async () => {
    const project = workspace({ overrides: { left: '2.0.0', a: { left: '1.5.0' } } });
    expect(await said(project, { dir: 'p/a' })).toEqual(['package.json left@1.5.0']);
  });

  it('is what a lockfile must have', async () => {
    const forced = (left) => ({ 'package.json': { ...asks(), pnpm: { overrides: { left } } } });
    const other = LOCKS.pnpm('1.0.0', 'safe');
    expect(await said({ ...forced('npm:safe@1'), ...other })).toEqual([]);
    expect(await said({ ...forced('2.0.0'), ...other })).toEqual([
      expect.stringContaining('out of date: package.json asks for left@2.0.0'),
    ]);
    const both = { ...forced('2.0.0'), [YAML]: 'overrides: {left: 3.0.0}' };
    for (const version of ['2.0.0', '3.0.0'])
      expect(await said({ ...both, ...LOCKS.pnpm(version) })).toEqual([]);
  });
});

describe.each([
  [YAML, (catalogs) => ({ [YAML]: { packages: ['p/*'], ...catalogs }, 'package.json': {} })],
  [
    '.yarnrc.yml',
    (catalogs) => ({ '.yarnrc.yml': catalogs, 'package.json': { workspaces: ['p/*'] } }),
  ],
  ['package.json', (catalogs) => ({ 'package.json': { workspaces: ['p/*'], ...catalogs } })],
  [
    'package.json',
    (catalogs) => ({ 'package.json': { workspaces: { packages: ['p/*'], ...catalogs } } }),
  ],
])('a catalog in %s (%#)', (file, root) => {
  const using = (dependencies, catalogs) => ({ ...root(catalogs), [MEMBER]: { dependencies } });

  it('gives an alias its real name', async () => {
    expect(await said(using({ evil: 'catalog:' }, { catalog: { evil: 'npm:safe@1' } }))).toEqual(
      [],
    );
    expect(await said(using({ safe: 'catalog:' }, { catalog: { safe: 'npm:evil@1' } }))).toEqual([
      `${file} evil@1`,
    ]);
  });

  it('has a pin found where it is written or, if that is not scanned, where it is used', async () => {
    const project = using(
      { left: 'catalog:old' },
      { catalog: SAFE, catalogs: { old: { left: '1.0.0' } } },
    );
    expect(await said(project)).toEqual([`${file} left@1.0.0`]);
    expect(await said(project, { recursive: false })).toEqual([`${file} left@1.0.0`]);
    expect(await said(project, { dir: 'p/a' })).toEqual(['package.json left@1.0.0']);
  });

  it('installs nothing that nobody uses', async () => {
    const catalogs = { default: { ...SAFE, evil: '1' }, old: { left: '1.0.0' } };
    expect(await said(using({ left: 'catalog:' }, { catalogs }))).toEqual([]);
  });

  it('that lacks the entry leaves a note', async () => {
    expect(await said(using({ left: 'catalog:other' }, { catalog: SAFE }))).toEqual([
      expect.stringContaining('not checked, for want of a registry version: left'),
    ]);
  });
});

describe(YAML, () => {
  const project = (yaml, member = asks('catalog:')) => ({
    'package.json': {},
    [YAML]: `packages:\n  - p/*\n${yaml}`,
    [MEMBER]: member,
  });

  it('is read as people write it, and gives each finding its line', async () => {
    const yaml = `catalogs:\n  # Old.\n  old: &old\n    left: 1.10\n  default: *old\noverrides:\n  x>evil: 3\nconfigDependencies:\n  left: 1.0.0+sha512-a/b==\n  evil: {integrity: 4.0.0+sha512-a==}\n`;
    expect(await scan(project(yaml, asks('catalog:old')), { sarif: true })).toEqual({
      said: [
        `${YAML}:9 evil@3`,
        `${YAML}:12 evil@4.0.0`,
        `${YAML}:6 left@1.10`,
        `${YAML}:11 left@1.0.0`,
      ],
      summary: expect.stringContaining('2 package.json files and 1 settings file,'),
    });
  });

  it("overrides a catalog's entry, and may use one", async () => {
    expect(await said(project('catalog: {left: 1.0.0}\noverrides: {left: 2.0.0}'))).toEqual([]);
    const viaCatalog = (left) =>
      project(`catalog: {left: ${left}}\noverrides: {left: "catalog:"}`, asks());
    expect(await said(viaCatalog('2.0.0'))).toEqual([]);
    expect(await said(viaCatalog('1.5.0'))).toEqual([`${YAML} left@1.5.0`]);
  });

  it('overrides a range from a catalog only as the lockfile shows', async () => {
    const files = project('catalog: {left: ^1.0.0}\noverrides: {left@1: 2.0.0}');
    expect(await said(files)).toEqual([`${YAML} left@^1.0.0`]);
    expect(await said({ ...files, ...LOCKS.pnpm('2.0.0') })).toEqual([]);
  });

  it('names the members that the lockfile must have, unless they have their own', async () => {
    const files = { ...project('catalog: {left: 2.0.0}'), ...LOCKS.pnpm('1.0.0', 'safe') };
    expect(await said(files)).toEqual([expect.stringContaining(`${MEMBER} asks for left@2.0.0`)]);
    const own = LOCKS.pnpm('2.0.0')['pnpm-lock.yaml'];
    expect(await said({ ...files, 'p/a/pnpm-lock.yaml': own })).toEqual([]);
  });

  it("has the only catalog that counts, beside Bun's", async () => {
    const files = { ...project('catalog: {left: 1.0.0}'), 'package.json': { catalog: SAFE } };
    expect(await said(files)).toEqual([`${YAML} left@1.0.0`]);
  });

  it.each([
    [
      'catalog:\n  left: [1]',
      'line 4, column 9: catalog.left: expected a range in quotes, found a list',
    ],
    ['overrides:\n  left: ^1.2.3.4', 'line 4, column 9: overrides.left: "^1.2.3.4" is neither'],
    ['catalog:\n  left: 1\n  left: 2', 'line 5, column 3: duplicate key "left"'],
  ])('is refused with %j', async (yaml, error) => {
    expect(await said(project(yaml, asks('2')))).toEqual([
      expect.stringContaining(`${YAML}: ${error}`),
    ]);
  });
});

it.each([
  { [YAML]: '' },
  { [YAML]: '# Nothing.\ncatalog:\noverrides: ~\n' },
  { '.yarnrc.yml': 'nodeLinker: pnp\nnodeLinker: node-modules\n' },
  { 'package.json': { catalog: 'of another program' } },
])('settings that name no package change nothing: %j', async (files) => {
  expect(await scan({ 'package.json': {}, ...files })).toEqual({
    said: [],
    summary: expect.stringContaining('in 0 lockfiles and 1 package.json file,'),
  });
});

it('settings alone are nothing to scan', async () => {
  expect(await said({ [YAML]: 'packages: [p/*]' })).toEqual([
    expect.stringContaining('nothing to scan'),
  ]);
});

describe('yarn.lock', () => {
  const needing = (dependency) => `kit@1:\n  version "1.0.0"\n  dependencies:\n    ${dependency}\n`;

  it('of Yarn 1 is whole if only a workspace or an alias sorts after its last entry', async () => {
    const lock = { 'yarn.lock': needing('zed "^1.0.0"') };
    expect(await said({ ...lock, ...workspace({}, { name: 'zed' }) })).toEqual([]);
    expect(await said({ ...lock, ...workspace({}, { name: 'other' }) })).toEqual([
      expect.stringContaining('cut off'),
    ]);
    expect(await said({ 'yarn.lock': needing('zed "npm:kit@1"') })).toEqual([]);
    expect(await said({ 'yarn.lock': needing('zed "npm:kit@2"') })).toEqual([
      expect.stringContaining('cut off'),
    ]);
  });

  const entries = (...list) =>
    Object.fromEntries(
      list.map(([key, resolution, more]) => [
        key,
        { checksum: null, resolution: { resolution, version: '1.0.0', ...more } },
      ]),
    );
  const inJson = (fields) => ({
    'yarn.lock': JSON.stringify({ __metadata: { version: 9 }, ...fields }, null, 2),
  });

  it.each([
    ['left@npm:1.0.0', 'left@1.0.0'],
    ['other@npm:left@1.0.0', 'left@1.0.0'],
    ['kit@npm:kit@1.0.0#https%3A%2F%2Fexample.org%2Fleft%2F-%2Fleft-1.1.0.tgz', 'left@1.1.0'],
    ['left@patch:left%40npm%3A1.0.0#<builtin>&checksum=1a', 'left@1.0.0'],
    ['left@file:./left.tgz::parent=app@workspace:app', 'left@1.0.0'],
    ['left@https://example.org/left/-/left-1.2.0.tgz', 'left@1.2.0'],
    ['left@git:https://example.org/left.git#commit=1a', 'version: left (named by a rule)'],
    ['left@builtin:1.0.0', 'version: left (named by a rule)'],
    ['left@pypi:1.0', 'version: left (named by a rule)'],
    ['left@new:1', 'entry "key@1": unknown kind of source "new:1"'],
  ])('in JSON reads %s', async (locator, text) => {
    expect(await said(inJson({ entries: entries(['key@1', locator]) }))).toEqual([
      expect.stringContaining(text),
    ]);
  });

  it('in JSON has islands, and gives each finding its line', async () => {
    const left = entries(['left@npm:^1', 'left@npm:1.0.0']);
    expect(await said(inJson({ entries: {}, islands: { a: left } }), { sarif: true })).toEqual([
      'yarn.lock:11 left@1.0.0',
    ]);
  });

  it("in JSON tells the project's own from what lacks an entry", async () => {
    const needs = (dependencies) => ({
      entries: entries(
        ['kit@npm:1, alias@npm:kit@1', 'kit@npm:1.0.0', { dependencies }],
        ['x@1', 'left@workspace:left'],
      ),
    });
    expect(await said(inJson(needs({ evil: '1' })))).toEqual([
      'yarn.lock evil@*',
      expect.stringContaining('evil (needed'),
    ]);
    expect(await said(inJson(needs({ alias: '1', evil: 'npm:kit@1', near: 'link:.' })))).toEqual(
      [],
    );
    expect(await said(inJson({ ...needs({ evil: '1' }), workspaces: { evil: '1a' } }))).toEqual([]);
    expect(
      await said({ ...inJson(needs({ evil: '1' })), ...workspace({}, { name: 'evil' }) }),
    ).toEqual([]);
  });

  it.each([
    [{}, '"entries" is missing'],
    [{ __metadata: { version: 11 }, entries: {} }, 'unknown lockfile version "11"'],
    [{ entries: { 'a@1': {} } }, 'entry "a@1": "resolution" is missing'],
  ])('in JSON is refused: %j', async (fields, error) => {
    expect(await said(inJson(fields))).toEqual([expect.stringContaining(error)]);
  });
});
