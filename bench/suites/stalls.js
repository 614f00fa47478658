import { setTimeout as sleep } from 'node:timers/promises';
import { audience } from '../support/audience.js';
import { app, apps, settings } from '../support/documents.js';
import { times } from '../support/measure.js';
import { scene } from '../support/scene.js';

const bodyOf = (value) => Buffer.from(JSON.stringify(value));
const settingsAt = (bytes, round) => bodyOf({ ...settings(bytes), round });

await scene('cascade', [['base', settings(5000)], ...apps(10_000)], async ({ send, during }) => {
  await during('idle', () => sleep(1000));
  await during(
    'a cascade to 10,000',
    (body) => send('PUT', 'base/1.0.0', body),
    (round) => settingsAt(5000, round),
  );
  await during('their graph, and their list', async () => {
    for (const path of ['-/graph', 'base/1.0.0/dependents', 'schemas']) await send('GET', path);
  });
});

await scene('search', [['base', settings(5000)], ...apps(100_000)], async ({ send, during }) => {
  await during('100,000 documents: a search that finds nothing', () =>
    send('GET', '-/search?q=absent'),
  );
  await during('100,000 documents: the graph by platform', () => send('GET', '-/graph/platforms'));
});

await scene('heirs', [['base', settings(1e6)], ...apps(100)], async ({ send, during }) => {
  const dryRun = (body) => send('PUT', 'base/1.0.0?dryRun=true', body);
  await during('a dry run of a 1 MB parent with 100 heirs', dryRun, (round) =>
    settingsAt(1e6, round),
  );
  await during('the same, with every section changed', dryRun, (round) =>
    bodyOf(settings(1e6, 'section', round)),
  );
});

const LARGE = 7e6;
await scene(
  'large',
  [
    ['base', settings(LARGE)],
    ['app', app(1)],
    ['yaml', {}],
  ],
  async ({ send, during }) => {
    const save = (body) => send('PUT', 'base/1.0.0', body);
    await during('7 MB: a save', save, (round) => settingsAt(LARGE, round));
    let serial = 0;
    // A small edit of the heir, so that no answer comes from a cache.
    const touch = () => send('PUT', 'app/1.0.0', bodyOf(app(++serial + 1)));
    for (const [label, method, path] of [
      ['a first read', 'GET', 'app/1.0.0'],
      ['OFREP in bulk', 'POST', 'app/1.0.0/ofrep/v1/evaluate/flags'],
      ['explain', 'GET', 'app/1.0.0/explain'],
      ['annotated', 'GET', 'app/1.0.0/annotated'],
      ['export', 'GET', '-/export'],
      ['diff, with an old revision', 'GET', '-/diff?from=base@1&to=app'],
      ['a backup', 'GET', '-/backup'],
    ])
      await during(`7 MB: ${label}`, () => send(method, path), touch);
    const schema = { additionalProperties: { properties: { endpoint: { format: 'uri' } } } };
    await during('7 MB: a contract', () =>
      send('PUT', '-/contracts/c?dryRun=true', bodyOf({ platform: 'base', schema })),
    );
    const headers = { 'content-type': 'application/yaml' };
    await during(
      'a 1 MiB save in YAML',
      (body) => send('PUT', 'yaml/1.0.0', body, { headers }),
      (round) => settingsAt(0.97e6, round),
    );
  },
);

/** Just under 1 MiB of small keys. */
const wide = (prefix, value) =>
  Object.fromEntries(times(90_000, (n) => [`${prefix}${n.toString(36)}x`, value]));

await scene(
  'mentions',
  [
    ['a', wide('a', 0)],
    ['b', wide('b', 0)],
  ],
  async ({ send, during }) => {
    const mentions = times(126, (n) => 'ab'[n % 2]);
    const label = '126 mentions of two 1 MiB parents';
    await during(
      `${label}: a save and a first read`,
      async (id) => {
        await send('PUT', id, bodyOf({ '@extends': mentions }), { status: 201 });
        await send('GET', `${id}/output`);
      },
      async (round) => {
        if (round > 1) await send('DELETE', `app/${round - 1}.0.0`);
        return `app/${round}.0.0`;
      },
    );
    await during(
      `${label}: an edit of one`,
      (body) => send('PUT', 'a/1.0.0', body),
      (round) => bodyOf({ [`new${round}`]: 0, ...wide('a', 0) }),
    );
  },
);

await scene(
  'watchers',
  [['base', settings(50_000)], ...apps(1000)],
  async ({ server, send, during }) => {
    const watchers = await audience(
      server.url,
      await server.readToken(),
      1000,
      (n) => `app${n}/1.0.0`,
    );
    const edit = (body) => watchers.after(() => send('PUT', 'base/1.0.0', body));
    await during('1,000 watchers, each of another heir of 50 KB', edit, (round) =>
      settingsAt(50_000, round),
    );
    await watchers.leave();
  },
);

await scene('pattern', [['p', { name: 'a' }]], async ({ send, during }) => {
  const schema = { properties: { name: { pattern: '^(a+)+$' } } };
  await send('PUT', '-/contracts/c', bodyOf({ platform: 'p', schema }));
  const body = bodyOf({ name: `${'a'.repeat(60)}!` });
  await during('a contract whose pattern backtracks', () =>
    Promise.all(times(2, () => send('PUT', 'p/1.0.0', body, { status: 400 }))),
  );
});
