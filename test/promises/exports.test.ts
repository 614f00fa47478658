import { execFileSync } from 'node:child_process';
import { expect, it, onTestFinished } from 'vitest';
import { THIS_BUILD } from '../support/processes.js';
import { breaks } from './support/compare.js';
import { declaredBy, membersOf } from './support/members.js';
import { describeReleases, entryOf, importFrom } from './support/released.js';

const ENTRIES = ['stemma', 'stemma/client', 'stemma/versions'];

/** Seen at run time, but private or `@internal` in the released types. */
const INTERNAL = { registry: ['engine', 'pacer'], 'maven version': ['text'], config: ['judge'] };

describeReleases((release) => {
  it.each(ENTRIES)('%s still declares every name and type', (name) => {
    const [released, today] = [release.build, THIS_BUILD].map((build) =>
      declaredBy(entryOf(build, name)),
    );
    expect(released.length).toBeGreaterThan(3);
    expect(released.filter((each) => !today.includes(each))).toEqual([]);
  });

  it('every export is still there, with its public members', async () => {
    const released = await surfaceOf(release.build);
    for (const [name, keys] of Object.entries(INTERNAL)) {
      for (const key of keys) delete released[name][key];
    }
    expect(released.registry).toMatchObject({ put: 'a function', revision: 'a property' });
    expect(breaks(released, await surfaceOf(THIS_BUILD))).toEqual([]);
  });

  it('stemma/client still has its exports in a browser, from a file of its own', () => {
    const program = `const name = 'stemma/client';
      console.log(JSON.stringify([import.meta.resolve(name), Object.keys(await import(name))]))`;
    const flags = ['--conditions=browser', '--input-type=module', '--eval', program];
    const [[, released], [file, today]] = [release.build, THIS_BUILD].map((cwd) =>
      JSON.parse(execFileSync(process.execPath, flags, { cwd, encoding: 'utf8' })),
    );
    expect(today).toEqual(expect.arrayContaining(released));
    expect(decodeURI(file)).not.toContain(entryOf(THIS_BUILD, 'stemma/client'));
  });
});

/** The members of each module, of each export, and of one of each thing that these give out. */
async function surfaceOf(build) {
  const modules = await Promise.all(ENTRIES.map((name) => importFrom(build, name)));
  const [stemma, client, versions] = modules;
  const registry = await stemma.openRegistry({ db: ':memory:' });
  await registry.put('core/1.0.0', {});
  const server = await stemma.startServer(registry, { port: 0, logLevel: 'silent' });
  const config = await client.connect({ url: server.url, reference: 'core' });
  onTestFinished(async () => {
    for (const each of [config, server, registry]) await each.close();
  });

  const things = {
    registry,
    server,
    config,
    'exact number': new stemma.JsonNumber('1'),
    'a StemmaError': new stemma.StemmaError('not_found', '', {}),
    'a JsonError': new stemma.JsonError('syntax_error', '', { line: 1, column: 1 }),
    'an ApiError': new client.ApiError(404, 'not_found', '', {}),
    'a VersionError': new versions.VersionError('', 'invalid_version'),
    'perl requirement': versions.perl.requirement('>= 1.0'),
    'perl patterns': versions.perl.patterns,
  };
  for (const scheme of ['semver', 'kong', 'perl', 'maven']) {
    things[`${scheme} version`] = versions[scheme].parse('1.2.3');
    things[`${scheme} range`] = versions[scheme].parseRange('1.2.3');
  }
  for (const [index, module] of modules.entries()) {
    things[ENTRIES[index]] = { ...module };
    for (const [name, value] of Object.entries(module)) things[`${ENTRIES[index]} ${name}`] = value;
  }
  return Object.fromEntries(
    Object.entries(things).map(([name, thing]) => [name, membersOf(thing)]),
  );
}
