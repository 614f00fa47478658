import { copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { caller } from '../support/http.js';
import { serveProcess, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { postgres, sqlite } from '../support/stores.js';
import { brokenAnswers } from './support/answers.js';
import { expectFormat2ToCarryOn } from './support/format-2.js';
import { readEverything } from './support/reads.js';
import { describeReleases, serveRelease } from './support/released.js';
import { ADMIN_TOKEN, FLEET, fillStore, signOnMode, TOKEN_MODE } from './support/rich-store.js';

/** What every restore changes, the release's own too. */
const BY_RESTORING = [
  // A position ends with the store's id.
  /: was "(\d+-\w+)-\w{8}", is "\1-\w{8}"$/,
  /\/people > .* > sessions: was "#1", is "#0"$/,
  /\/webhooks > .* > (paused: was false, is true|revision: was "#\d+", is "#0")$/,
  / > holdEndsAt: was ".+", is missing$/,
  / > rejections: was .+, is \[\]$/,
];

describeReleases((release) => {
  async function written(store, signal) {
    const db = await store.locate();
    const mode = await signOnMode();
    let server = await serveRelease(release, db, mode);
    const filled = await fillStore(server, release.format, mode.issuer);
    if (signal === 'SIGKILL') {
      // An idle server empties its write-ahead log, so it is killed at once, and reads from a copy.
      await server.stop(signal);
      expect(statSync(`${db}-wal`).size).toBeGreaterThan(0);
      const copy = await store.locate();
      for (const ending of ['', '-wal']) copyFileSync(db + ending, copy + ending);
      server = await serveRelease(release, copy, mode);
    }
    return { db, mode, server, filled, answers: await readEverything(server, filled) };
  }

  it.each([
    ['a SQLite store', sqlite, 'SIGTERM'],
    ['a SQLite store left by kill -9', sqlite, 'SIGKILL'],
    ['a PostgreSQL store', postgres, 'SIGTERM'],
  ])('%s opens whole, and carries on', async (_, store, signal) => {
    const { db, mode, server, filled, answers } = await written(store, signal);
    await server.stop(signal);

    const today = await serveProcess(db, mode);
    expect(brokenAnswers(answers, await readEverything(today, filled))).toEqual([]);
    await expectToCarryOn(today, filled);
    const { revision } = (await today.get('/readyz')).body;

    // A migration must last. With no STEMMA_ADMIN_TOKEN, the store alone must ask for tokens.
    await today.stop();
    const again = await serveProcess(db);
    expect((await again.get('/readyz')).body.revision).toBe(revision);
    expect((await again.get('/api/schemas')).status).toBe(401);
  });

  it('what looks like an expression reads as it did, also in the past once expressions are on', async () => {
    const db = await sqlite.locate();
    const old = await serveRelease(release, db);
    const base = {
      region: 'us',
      url: '${{ region }}/x',
      job: '$${{ a }}',
      open: ['${{ matrix.os'],
      rule: { '@when': [{ if: { reader: 'ann' }, then: 1 }], '@else': 2 },
    };
    await old.put('/api/core/1.0.0', base);
    await old.put('/api/app/1.0.0', { '@extends': 'core', region: 'eu' });
    const { text, headers } = await old.get('/api/app/latest/output');
    await old.stop();

    const today = await serveProcess(db);
    expect(await today.get('/api/app/latest/output')).toMatchObject({
      text,
      headers: { etag: headers.etag },
    });
    const turnOn = () => today.put('/api/-/settings', { expressions: true });
    expect((await turnOn()).body).toMatchObject({
      code: 'invalid_placeholder',
      details: { id: 'core/1.0.0', path: '/open/0' },
    });
    await today.put('/api/core/1.0.0', { ...base, open: [] });
    await turnOn();
    expect((await today.get('/api/app/latest/output')).body).toMatchObject({
      url: 'eu/x',
      rule: 2,
    });
    expect((await today.get('/api/app/latest/output?at=2')).text).toBe(text);
  });

  it('its tokens see what they saw, also once there are environments', async () => {
    const db = await sqlite.locate();
    const old = await serveRelease(release, db, TOKEN_MODE);
    const { revision } = await fillStore(old, 1);
    const { token } = (await old.as(ADMIN_TOKEN).post('/api/-/tokens', { name: 'all', write: '*' }))
      .body;
    const platforms = (await old.as(token).get('/api/schemas')).body.slice(0, 12);
    const reads = platforms.flatMap(({ name, versions }) =>
      versions.flatMap((version) =>
        ['', '/output', '/explain', '/history', '/dependents'].map(
          (ending) => `/api/${name}/${encodeURIComponent(version)}${ending}`,
        ),
      ),
    );
    const paths = [
      ...reads,
      '/api/schemas',
      '/api/-/graph',
      '/api/-/export',
      '/api/-/session',
      `/api/-/commits?before=${revision + 1}`,
    ];
    async function seenOn(server) {
      const answers = [];
      for (const path of paths) answers.push([path, (await server.as(token).get(path)).text]);
      return answers;
    }
    const before = await seenOn(old);
    await old.stop();

    const today = await serveProcess(db, TOKEN_MODE);
    const overlays = platforms.map(({ name }) => ({
      op: 'overlay',
      platform: name,
      environment: 'prod',
      content: { added: true },
    }));
    const changes = [{ op: 'environment', name: 'prod' }, ...overlays];
    expect((await today.as(ADMIN_TOKEN).post('/api/-/commits', { changes })).body.reached).toEqual([
      'prod',
    ]);
    const after = await seenOn(today);
    for (const [index, answer] of before.entries()) expect(after[index]).toEqual(answer);
    expect((await today.as(token).get(`/api/${platforms[0].name}@prod/latest`)).status).toBe(403);
  });

  it.each([
    ['from SQLite, on PostgreSQL', sqlite, postgres],
    ['from PostgreSQL, on SQLite', postgres, sqlite],
  ])('a backup %s, restores whole and carries on', async (_, source, target) => {
    const { mode, server, filled, answers } = await written(source);
    const file = join(scratch(), 'stemma.backup');
    const backup = await stemma(['backup', file, '--url', server.url], {
      build: release.build,
      env: { STEMMA_TOKEN: ADMIN_TOKEN },
    });
    expect(backup.code, backup.stderr).toBe(0);
    await server.stop();

    // A backup leaves sessions out, so the cookie is now as good as one that was signed out.
    const { session, ...callers } = filled.callers;
    const restored = { ...filled, isRestored: true, callers: { ...callers, signedOut: session } };
    const expected = Object.fromEntries(
      Object.entries(answers).filter(([request]) => !request.startsWith('session:')),
    );
    const db = await target.locate();
    const restore = await stemma(['restore', file, '--db', db]);
    expect(restore.code, restore.stderr).toBe(0);
    const today = await serveProcess(db, mode);
    const read = await readEverything(today, restored);
    expect(
      brokenAnswers(expected, read, { exceptHeaders: ['stemma-store'], except: BY_RESTORING }),
    ).toEqual([]);
    await expectToCarryOn(today, restored);
  });
});

async function expectToCarryOn(server, filled) {
  const { format, revision, callers } = filled;
  const [ops, team] = [callers.ops, callers.team].map((headers) => caller(server.url, headers));
  const pastOf = async (api) => ({
    history: (await api.get(`/api/${FLEET[7]}/history`)).body,
    output: (await api.get(`/api/${FLEET[7]}/output?at=${revision}`)).text,
  });
  const before = await pastOf(ops);

  const tooShort = await ops.put('/api/core/1.0.0', { api: { timeout: 1 } });
  expect(tooShort.body.code).toBe('contract_violation');
  expect((await team.put('/api/core/1.0.0', {})).status).toBe(403);

  // The release's last commit, then a cascade over the dependents that it stored.
  const undone = await team.post(`/api/-/commits/${revision}/revert`);
  expect(undone.body).toMatchObject({ revision: revision + 1, changed: ['ios/2.1.0'] });
  const cascade = await ops.put('/api/core/1.0.0?message=Onward', { api: { timeout: 60 } });
  expect(cascade.body.revision).toBe(revision + 2);
  expect(cascade.body.changed).toEqual(expect.arrayContaining(FLEET.slice(0, -1)));

  expect((await ops.get(`/api/${FLEET[7]}/output`)).body).toEqual({ api: { timeout: 60 }, n: 7 });
  expect(await pastOf(ops)).toEqual({
    output: before.output,
    history: [
      expect.objectContaining({ revision: revision + 2, author: 'ops', message: 'Onward' }),
      ...before.history,
    ],
  });
  if (format >= 2) await expectFormat2ToCarryOn(server, filled);
}
