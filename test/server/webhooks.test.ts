import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { isPublicAddress } from '../../src/registry/outgoing/addresses.js';
import { serve } from '../support/http.js';
import { listen } from '../support/issuer.js';
import { serveProcess, stemma } from '../support/processes.js';
import { put, serveForProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { STORES, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const PRIVATE = { webhooksAllowPrivate: true };

/** A receiver that is a webhook of this server. `answer` gives its status, or never. */
async function hooked(api, id, terms) {
  const receiver = {
    events: [],
    ids: [],
    answer: () => 200,
    revisions: () => receiver.events.map(({ data }) => data.revision),
  };
  receiver.url = await listen(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const event = new Webhook(receiver.secret).verify(body, request.headers);
    const status = await receiver.answer(event);
    if (status === 200)
      receiver.ids[receiver.events.push(event) - 1] = request.headers['webhook-id'];
    response.writeHead(status, { location: '/elsewhere', ...receiver.headers }).end();
  });
  receiver.save = (to = api) => to.put(`/api/-/webhooks/${id}`, { url: receiver.url, ...terms });
  const { status, body } = await receiver.save();
  expect(status).toBe(201);
  return Object.assign(receiver, { secret: body.secret });
}
const listed = (api) => async () => (await api.get('/api/-/webhooks')).body;

it('judges addresses', () => {
  const barred = `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 169.254.169.254 172.31.255.255 192.168.0.1 198.18.0.1 224.0.0.1 255.255.255.255
    :: ::1 ::ffff:127.0.0.1 ::ffff:a00:1 64:ff9b::a00:1 2001::1 2002:a00:1:: fc00::1 fd00:ec2::254 fe80::1 ff02::1 localhost`;
  expect(barred.split(/\s+/).filter(isPublicAddress)).toEqual([]);
  expect(
    ['1.1.1.1', '100.128.0.1', '172.32.0.1', '223.255.255.255', '2606:4700::1'].filter(
      (each) => !isPublicAddress(each),
    ),
  ).toEqual([]);
});

it('tells of each of the commits that come at once, in their order', async () => {
  const api = await serve({}, PRIVATE);
  const receiver = await hooked(api, 'all');
  const commits = Array.from({ length: 20 }, (_, n) => api.registry.put(`app${n}/1.0.0`, {}));
  const revisions = (await Promise.all(commits)).map(({ revision }) => revision);
  await eventually(receiver.revisions).toEqual(revisions);
  expect(receiver.events.at(-1).data.changed).toEqual(['app19/1.0.0']);
});

it('sends nothing to loopback unless that is allowed, by address or by name', async () => {
  const [api, heard] = [await serve(), []];
  const { port } = new URL(
    await listen((request, response) => response.end(String(heard.push(request.url)))),
  );
  for (const host of [
    '127.0.0.1',
    '2130706433',
    '[::1]',
    '[::ffff:127.0.0.1]',
    'localhost',
    'a.LocalHost.',
  ])
    expect(
      (await api.put('/api/-/webhooks/w', { url: `http://${host}:${port}` })).body.error,
    ).toContain('--webhooks-allow-private');
  // As a server with the flag would have saved it.
  const url = `http://localhost:${port}`;
  await api.registry.engine.store.webhooks.save({ id: 'w', url, secret: 'whsec_' });
  // Saving any webhook wakes the sender. This one hears of nothing.
  await api.put('/api/-/webhooks/x', { url: 'https://hooks.test', platforms: ['none'] });
  await api.put('/api/p/1.0.0', {});
  await eventually(listed(api)).toMatchObject([
    { pending: 1, lastError: { message: expect.stringContaining('not a public address') } },
    { pending: 0 },
  ]);
  expect(heard).toEqual([]);
});

it('tells each what concerns it, and never a value', async () => {
  const { admin, issue, registry } = await serveForProposals(PRIVATE);
  const start = registry.revision;
  const [all, apps] = [
    await hooked(admin, 'all'),
    await hooked(admin, 'apps', { platforms: ['ap*'] }),
  ];
  const again = await all.save();
  expect([again.status, again.body.secret, registry.revision]).toEqual([200, undefined, start]);

  await admin.put('/api/-/policies/prod', { platforms: ['app'], approvals: 1 });
  await admin.put('/api/solo/1.0.0?message=Why', { s: 'secret' });
  for (const n of ['secret', 'secret too']) {
    await admin.propose('p', [put('core/1.0.0', { n })], { stages: [{ percent: 5 }] });
    await (await issue('bo')).approve('p');
    await admin.advance('p', 0);
    await (n === 'secret'
      ? admin.advance('p', 1)
      : admin.put('/api/core/1.0.0?override=Now', { n: 3 }));
  }
  const steps = ['opened', 'approved', 'advanced'].map((step) => `proposal.${step}`);
  const types = [...steps, 'proposal.landed', ...steps, 'commit'];
  await eventually(() => [all, apps].map(({ events }) => events.map(({ type }) => type))).toEqual([
    ['commit', 'commit', ...types],
    types,
  ]);
  expect(all.events[1]).toEqual({
    type: 'commit',
    timestamp: expect.stringMatching(/Z$/),
    data: {
      revision: start + 2,
      author: 'admin',
      message: 'Why',
      changedCount: 1,
      changed: ['solo/1.0.0'],
    },
  });
  expect([apps.events[3].data, apps.events[7].data]).toMatchObject([
    { proposal: 'p', changed: ['app/1.0.0'] },
    { aborted: ['p'], override: 'Now' },
  ]);
  expect(JSON.stringify([all.events, await listed(admin)()])).not.toMatch(/secret|whsec/);
});

it("keeps users' text as text in Slack", async () => {
  const api = await serve({}, PRIVATE);
  const { events } = await hooked(api, 'chat', { format: 'slack' });
  await api.registry.put(
    'p/1.0.0',
    {},
    { author: '<!channel>', message: '<https://x|y> &\nRevision 2' },
  );
  const text =
    'Revision 1: &lt;!channel&gt; committed: &lt;https://x|y&gt; &amp; Revision 2\nChanged p/1.0.0';
  await eventually(() => events).toMatchObject([{ text, mrkdwn: false }]);
});

it('retries in order, follows no redirect, and lets a receiver that hangs hold up nobody', async () => {
  const api = await serve({}, PRIVATE);
  const [hanging, flaky, sound] = [
    await hooked(api, 'a'),
    await hooked(api, 'b'),
    await hooked(api, 'c'),
  ];
  [hanging.answer, flaky.answer] = [() => new Promise(() => {}), () => 307];
  for (const n of [1, 2, 3]) await api.put('/api/p/1.0.0', { n });
  await eventually(sound.revisions).toEqual([1, 2, 3]);
  await eventually(
    async () => (await stemma(['webhook', 'list', '--url', api.url])).stdout,
  ).toMatch(/b .* at revision 0, 3 pending +it answered 307/);
  flaky.answer = () => 200;
  await eventually(flaky.revisions).toEqual([1, 2, 3]);
  await eventually(listed(api)).toMatchObject([
    { revision: 0, pending: 3 },
    { revision: 3, lastError: null },
    { revision: 3 },
  ]);
});

it.each([
  ['600', 600],
  [() => new Date(Date.now() + 600_000).toUTCString(), 600],
  ['99999999999999999999', 3600],
])('waits as long as a receiver asks, up to an hour (%#)', async (after, seconds) => {
  const api = await serve({}, PRIVATE);
  const busy = await hooked(api, 'a');
  busy.answer = () => 429;
  busy.headers = { 'retry-after': typeof after === 'string' ? after : after() };
  await api.put('/api/p/1.0.0', {});
  await eventually(listed(api)).toMatchObject([{ lastError: { message: 'it answered 429' } }]);
  const [{ nextTryAt }] = await listed(api)();
  expect(Math.abs((Date.parse(nextTryAt) - Date.now()) / 1000 - seconds)).toBeLessThan(120);
});

it('pauses one whose receiver says that it is gone, until it is saved again', async () => {
  const api = await serve({}, PRIVATE);
  const gone = await hooked(api, 'a');
  gone.answer = () => 410;
  await api.put('/api/p/1.0.0', {});
  await eventually(listed(api)).toMatchObject([
    { paused: true, lastError: { message: 'it answered 410' } },
  ]);
  gone.answer = () => 200;
  await gone.save();
  await api.put('/api/p/2.0.0', {});
  await eventually(gone.revisions).toEqual([2]);
});

it('pauses after a restore until it is saved again, and then keeps its secret but not its ids', async () => {
  const api = await serve({}, PRIVATE);
  const receiver = await hooked(api, 'w');
  await api.put('/api/p/1.0.0', {});
  const [file, db] = [join(scratch(), 'backup'), await sqlite.locate()];
  await writeFile(file, api.registry.backup());
  await restoreBackup({ file, db });
  const restored = await serve({}, { db, ...PRIVATE });
  await restored.put('/api/p/1.0.0', { n: 2 });
  expect(await listed(restored)()).toMatchObject([{ paused: true, pending: 0 }]);
  await receiver.save(restored);
  const { headers } = await restored.put('/api/p/1.0.0', { n: 3 });
  await eventually(receiver.revisions).toEqual([1, 3]);
  expect(receiver.ids.map((id) => id.includes(headers['stemma-store']))).toEqual([false, true]);
});

describe.each(STORES)('on $name', (store) => {
  it('loses none, and sends none out of order, while servers are killed in mid-delivery', async () => {
    const db = await store.locate();
    const start = () => serveProcess(db, { args: ['--webhooks-allow-private'] });
    const startAll = () => Promise.all(store === sqlite ? [start()] : [start(), start()]);
    let servers = await startAll();
    const receiver = await hooked(servers[0], 'w');
    let revision = 0;
    for (const _round of [1, 2]) {
      const fatal = revision + 5;
      let isHeld = false;
      receiver.answer = ({ data }) =>
        data.revision === fatal && !isHeld ? new Promise(() => (isHeld = true)) : 200;
      for (let n = 0; n < 15; n++)
        await servers[n % servers.length].put('/api/p/1.0.0', { n: ++revision });
      await eventually(() => isHeld).toBe(true);
      await Promise.all(servers.map((server) => server.stop('SIGKILL')));
      servers = await startAll();
      await eventually(() => receiver.revisions().at(-1)).toBe(revision);
    }
    expect(receiver.revisions().filter((each, n, all) => each !== all[n - 1])).toEqual(
      Array.from({ length: 30 }, (_, n) => n + 1),
    );
  });
});

it('tells of the end of a stale proposal, and keeps its terms when it is resumed', async () => {
  const { admin } = await serveForProposals(PRIVATE);
  const apps = await hooked(admin, 'apps', { platforms: ['app'] });
  const env = { STEMMA_URL: admin.url, STEMMA_TOKEN: 'the-admin-token' };
  expect((await stemma(['webhook', 'resume', 'apps'], { env })).stderr).toBe(
    'Saved webhook apps: json, for app.\n',
  );
  await admin.propose('p', [put('core/1.0.0', { n: 2 })]);
  await admin.put('/api/core/1.0.0', { n: 3 });
  await admin.abort('p');
  await eventually(() => apps.events.map(({ type }) => type)).toEqual([
    'proposal.opened',
    'commit',
    'proposal.aborted',
  ]);
});
