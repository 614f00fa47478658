// The release planned an open proposal whenever it asked whom that concerns. Today's code goes by a
// stored scope, which the release's proposals lack, and which later commits can outdate.
import { copyFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { caller } from '../support/http.js';
import { serveProcess } from '../support/processes.js';
import { sqlite } from '../support/stores.js';
import { describeReleases, serveRelease } from './support/released.js';
import { fillStore, signOnMode } from './support/rich-store.js';

const OPEN = '/api/-/proposals/open';
const isListed = async (api) =>
  (await api.get('/api/-/proposals')).body.some(({ id }) => id === 'open');

/** Each begins with the first request to its server. */
const CASES = {
  async 'is hidden from a bystander who asks for it'({ bystander }) {
    expect((await bystander.get(OPEN)).status).toBe(404);
    expect(await isListed(bystander)).toBe(false);
  },
  async 'cannot be aborted by a bystander'({ bystander }) {
    expect((await bystander.post(`${OPEN}/abort`)).status).toBe(404);
  },
  async 'stays hidden from a bystander once it is aborted'({ author, bystander }) {
    expect((await author.post(`${OPEN}/abort`)).status).toBe(200);
    expect((await bystander.get(OPEN)).status).toBe(404);
  },
  async 'stays hidden from a bystander once it is stale'({ admin, bystander }) {
    expect((await admin.put('/api/lib-open/1.0.0?override=Outage', { n: 2 })).status).toBe(200);
    expect((await bystander.get(OPEN)).status).toBe(404);
  },
  async 'cannot be aborted by an approver whom a later commit leaves out'({ admin, approver }) {
    await admin.get(OPEN);
    await admin.put('/api/app-open/1.0.0?override=Outage', {});
    expect((await approver.post(`${OPEN}/abort`)).status).toBe(404);
  },
  async 'is listed for a writer whom a later commit brings in, once it has been read'({
    admin,
    bystander,
  }) {
    await admin.get(OPEN);
    await admin.put('/api/own-open/1.0.0?override=Outage', { '@extends': 'lib-open' });
    // A list plans nothing.
    await admin.get(OPEN);
    expect(await isListed(bystander)).toBe(true);
  },
};

describeReleases((release) => {
  it.each(Object.keys(CASES))('an open proposal %s', async (name) => {
    const [db, copy, mode] = await Promise.all([sqlite.locate(), sqlite.locate(), signOnMode()]);
    const writer = await serveRelease(release, db, mode);
    const { callers } = await fillStore(writer, release.format, mode.issuer);
    await writer.stop();
    copyFileSync(db, copy);
    const runOn = ({ url }) =>
      CASES[name](
        Object.fromEntries(
          Object.entries(callers).map(([who, headers]) => [who, caller(url, headers)]),
        ),
      );

    await expect(
      runOn(await serveRelease(release, copy, mode)),
      'the release',
    ).resolves.toBeUndefined();
    await runOn(await serveProcess(db, mode));
  });
}, 2);
