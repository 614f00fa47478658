import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { launch, stemma } from '../support/processes.js';
import { put, serveForProposals } from '../support/proposals.js';
import { listed, readerOf, standing } from '../support/readers.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

/** It says what it was started with, and crashes on a negative number. */
const PROGRAM = ['--', 'sh', '-c', 'echo $N; [ $N -ge 0 ] || exit 9; exec sleep 100'];

async function scene(n = 1) {
  const [api, cwd] = [await serve({ 'app/1.0.0': { n } }), scratch()];
  const copy = join(cwd, 'copy');
  return {
    api,
    cwd,
    set: (value) => api.registry.put('app/1.0.0', { n: value }),
    cached: () =>
      existsSync(copy)
        ? JSON.parse(JSON.parse(readFileSync(copy, 'utf8')).state.text).n
        : undefined,
    async rollOut(value, terms = { abortAfter: 1 }) {
      await api.registry.propose('p', [put('app/1.0.0', { n: value })], { stages: [{}], ...terms });
      await api.registry.advance('p', 0);
    },
    start(command, ...words) {
      const args = [
        command,
        'app',
        '--reader',
        'web',
        '--cache',
        'copy',
        ...(command === 'run' ? ['--watch'] : []),
        ...words,
      ];
      const running = launch(args, { env: { STEMMA_URL: api.url }, cwd });
      const lines = [];
      createInterface(running.child.stdout).on('line', (line) => lines.push(line));
      return { ...running, said: () => lines.join() };
    },
  };
}

it('refuses a candidate that crashes the program, goes back, and so aborts the rollout', async () => {
  const { api, start, rollOut, cached } = await scene();
  const { said, stop, stderr } = start('run', ...PROGRAM);
  await eventually(said).toBe('1');
  await rollOut(-1);
  await eventually(said).toBe('1,-1,1');
  await eventually(() => api.registry.proposal('p')).toMatchObject({
    state: 'aborted',
    rejections: [{ reader: 'web', reason: 'the program ended with code 9' }],
  });
  await eventually(() => standing(api)).toEqual(['web sent settling']);
  expect([await stop(), cached(), await standing(api)]).toEqual([143, 1, ['web left gone']]);
  expect(await stderr).toContain(
    'refusing app/1.0.0 of the proposal p, as the program ended with code 9; going back to app/1.0.0',
  );
});

it('with --settle tries every value, and a failed one again only after another', async () => {
  const { api, start, set, cached } = await scene();
  const { said } = start('run', '--settle', '1', ...PROGRAM);
  await eventually(() => [said(), cached()]).toEqual(['1', 1]);
  await set(-1);
  await eventually(said).toBe('1,-1,1');
  await api.registry.put('app/1.1.0', { n: -1 });
  await eventually(() => listed(api)).toMatchObject([{ id: 'app/1.1.0', status: 'refusing' }]);
  expect([said(), cached()]).toEqual(['1,-1,1', 1]);

  await api.registry.put('app/1.1.0', { n: 2 });
  await eventually(() => standing(api)).toEqual(['web applied current']);
  await api.registry.put('app/1.1.0', { n: -1 });
  await eventually(() => [said(), cached()]).toEqual(['1,-1,1,2,-1,2', 2]);
});

it('ends with a program whose value is not on trial, and does not say that it has left', async () => {
  const { api, start, rollOut } = await scene();
  const { said, exited } = start('run', ...PROGRAM);
  await eventually(said).toBe('1');
  await rollOut(-1, {});
  expect(await exited).toBe(9);
  await eventually(() => standing(api)).toEqual(['web sent gone']);
});

it('at start-up goes back to the store, then to its cache, and else ends', async () => {
  const { api, start, set, rollOut, cached } = await scene(-1);
  const hopeless = start('run', '--settle', '60', ...PROGRAM);
  expect([await hopeless.exited, cached()]).toEqual([9, undefined]);
  expect(await hopeless.stderr).toContain('no good value to go back to');
  expect(await listed(api)).toMatchObject([{ state: 'refused' }]);

  await set(1);
  await rollOut(-2, { abortAfter: 5 });
  const first = start('run', ...PROGRAM);
  await eventually(() => [first.said(), cached()]).toEqual(['-2,1', 1]);
  await first.stop();

  await set(-1);
  await rollOut(-2, { abortAfter: 5 });
  const second = start('run', '--settle', '60', ...PROGRAM);
  await eventually(second.said).toBe('-2,-1,1');
  expect(cached()).toBe(1);
});

it('blames no value for a signal that it passed on, or a command that is missing', async () => {
  const { api, start, rollOut, cached } = await scene();
  await rollOut(2);
  const { said, stop } = start('run', ...PROGRAM);
  await eventually(said).toBe('2');
  expect(await stop('SIGHUP')).toBe(129);
  expect(await start('run', '--', 'no-such-program').exited).toBe(127);
  const once = await stemma([
    'run',
    'app',
    '--url',
    api.url,
    '--reader',
    'web',
    '--cache',
    join(scratch(), 'copy'),
    '--',
    'false',
  ]);
  expect([once.code, cached(), (await api.registry.proposal('p')).state]).toEqual([
    1,
    undefined,
    'rolling',
  ]);
});

it('asks --check, with the variables, when the time is up', async () => {
  const { api, start, set, cached } = await scene();
  const { said } = start('run', '--settle', '0.5', '--check', '[ $N -lt 5 ]', ...PROGRAM);
  await eventually(cached).toBe(1);
  await set(7);
  await eventually(said).toBe('1,7,1');
  await eventually(() => listed(api)).toMatchObject([{ reason: '--check ended with code 1' }]);
  expect(cached()).toBe(1);
});

it('puts the last good file back if --exec fails', async () => {
  const { api, start, set, cached, cwd } = await scene();
  const { said, stop } = start(
    'watch',
    '--settle',
    '0',
    '--out',
    'app.env',
    '--exec',
    '. ./app.env; echo $N; [ $N -ge 0 ]',
  );
  await eventually(() => standing(api)).toEqual(['web applied current']);
  await set(-1);
  await eventually(said).toBe('1,-1,1');
  await eventually(() => listed(api)).toMatchObject([{ reason: '--exec ended with code 1' }]);
  expect([await stop(), cached(), readFileSync(join(cwd, 'app.env'), 'utf8')]).toEqual([
    0,
    1,
    'N=1\n',
  ]);
});

it('with --splay starts at once, but waits before a restart, and then takes the newest', async () => {
  const { api, set, cwd } = await scene();
  // With the longest wait that chance allows.
  const preload = scratch({ 'last.cjs': 'Math.random = () => 0.999' });
  const running = launch(['run', 'app', '--watch', '--splay', '4', ...PROGRAM], {
    env: { STEMMA_URL: api.url, NODE_OPTIONS: `--require ${join(preload, 'last.cjs')}` },
    cwd,
  });
  const lines = [];
  createInterface(running.child.stdout).on('line', (line) => lines.push(line));
  await eventually(() => lines).toEqual(['1']);
  // Changes never let up, and must not put the restart off.
  for (let n = 2; lines.length < 2; n++) {
    await set(n);
    await new Promise((resume) => setTimeout(resume, 100));
  }
  expect(Number(lines[1])).toBeGreaterThan(4);
});

it('asks a check that failed at start-up again, since there is nothing else to run', async () => {
  const { api, start, cached, cwd } = await scene();
  const { said } = start('run', '--settle', '0', '--check', 'test -e ready', ...PROGRAM);
  await eventually(() => standing(api)).toEqual(['web refused refusing']);
  expect(cached()).toBeUndefined();
  writeFileSync(join(cwd, 'ready'), '');
  await eventually(async () => [await standing(api), cached(), said()]).toEqual([
    ['web applied current'],
    1,
    '1',
  ]);
});

it('ends an --exec that hangs, and puts back the file that it found', async () => {
  const { api, start, cwd } = await scene(-1);
  writeFileSync(join(cwd, 'app.env'), 'N=5\n');
  const exec = '. ./app.env; echo $N; [ $N -ge 0 ] || sleep 100';
  const { said } = start(
    'watch',
    '--settle',
    '0',
    '--out',
    'app.env',
    '--exec',
    exec,
    '--exec-timeout',
    '2',
  );
  await eventually(said).toBe('-1,5');
  await eventually(() => listed(api)).toMatchObject([
    { reason: '--exec took over 2 s, and was ended' },
  ]);
});

it('does not wait for a run that has ended, and names a reader that a value may have ended', async () => {
  const { api, set, start } = await scene();
  const run = (...words) => stemma(words, { env: { STEMMA_URL: api.url } });
  await run('run', 'app', '--reader', 'job', '--', 'false');
  const { said, exited } = start('run', ...PROGRAM);
  await eventually(said).toBe('1');
  await set(-1);
  await exited;
  await eventually(() => standing(api)).toEqual(['job left gone', 'web sent gone']);
  expect(await run('wait', 'app', '--readers', '0')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('warning: "web" went away'),
  });
});

it('refuses flags that would do nothing', async () => {
  expect((await stemma(['run', 'app', '--settle', '1', '--', 'true'])).stderr).toContain(
    'need --watch',
  );
  expect((await stemma(['watch', 'app', '--splay', '1'])).stderr).toContain('--splay needs --out');
  expect((await stemma(['watch', 'app', '--settle', 'soon'])).stderr).toContain(
    'number of seconds',
  );
});

it('waits for a fleet, lists it, and counts its reads', async () => {
  const { admin, issue, registry } = await serveForProposals();
  const run = (line, token = 'the-admin-token') =>
    stemma(line.split(' '), { env: { STEMMA_URL: admin.url, STEMMA_TOKEN: token } });
  const apps = await issue('apps', { read: '*', environments: '*' });
  const reference = 'app@prod/latest';
  const [web, job] = [
    readerOf(apps, 'web\x1b', { reference }),
    readerOf(apps, 'job', { reference, instance: '' }),
  ];
  await run('get app@prod --reader someone');
  expect(await run('wait app@prod --timeout 0')).toMatchObject({
    code: 1,
    stderr: 'error: after 0 s, 0 readers are live, not 1\n',
  });

  for (const each of [web, job]) await each.read();
  expect((await run('wait app --readers 2 --timeout 0')).code).toBe(0);
  expect((await run('wait app --applied --timeout 0')).stderr).toContain(
    '1 of 2 live readers is not ready: "web\\u001b" is settling',
  );
  await registry.put('core/1.0.0', { n: 2 });
  await web.read();
  expect(await run('wait app@prod --timeout 0')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^job .* behind/m),
  });
  const waiting = run('wait app@prod --applied');
  await job.read();
  await web.report('applied');
  expect(await waiting).toMatchObject({ code: 0, stderr: 'All 2 live readers are up to date.\n' });

  expect((await run('readers app@prod --state applied')).stdout).toMatch(
    /^READER .*\nweb\\u001b +app@prod\/latest .* applied +current /,
  );
  expect(JSON.parse((await run('usage app@prod --json')).stdout)).toMatchObject([
    { id: 'app@prod/1.0.0', reads: 4 },
  ]);
  const { token } = (
    await admin.post('/api/-/tokens', { name: 'mere', read: '*', environments: '*' })
  ).body;
  expect((await run('wait app@prod', token)).stderr).toContain('takes the right to write app@prod');
  expect((await run('wait app@prd')).stderr).toContain('no environment "prd"');
  expect((await run('readers ap')).stderr).toContain('no platform "ap"');
});
