import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../support/ports.js';
import { serveProcess, THIS_BUILD } from '../support/processes.js';
import { relayTo } from '../support/relay.js';
import { scratch } from '../support/scratch.js';
import { sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';
import { describeReleases, importFrom, serveRelease } from './support/released.js';
import { ADMIN_TOKEN, EXACT, TOKEN_MODE } from './support/rich-store.js';

const READS = [{ reference: 'ios/^2.0.0' }, { reference: 'ios/2.3.7', match: 'floor' }];

async function connectWith(build, options) {
  const { connect } = await importFrom(build, 'stemma/client');
  const config = await connect({ token: ADMIN_TOKEN, ...options });
  onTestFinished(() => config.close());
  return config;
}

const newFile = () => join(scratch(), 'copy.json');
const stateOf = ({ id, revision, text }) => ({ id, revision, text });

describeReleases((release) => {
  it("today's client starts from the released one's cache file, and goes on from it", async () => {
    const db = await sqlite.locate();
    const settings = { ...TOKEN_MODE, port: await freePort() };
    const server = await serveRelease(release, db, settings);
    await server.as(ADMIN_TOKEN).put('/api/ios/2.0.0', EXACT);
    const apps = READS.map((read) => ({ ...read, url: server.url, cacheFile: newFile() }));
    for (const app of apps) await (await connectWith(release.build, app)).close();
    await server.stop();

    const configs = await Promise.all(apps.map((app) => connectWith(THIS_BUILD, app)));
    const copied = { id: 'ios/2.0.0', revision: 1, text: EXACT };
    expect(configs.map(stateOf)).toEqual([copied, copied]);

    const today = await serveProcess(db, settings);
    await today.as(ADMIN_TOKEN).put('/api/ios/2.1.0', { n: 1 });
    const next = { id: 'ios/2.1.0', revision: 2, text: '{"n":1}' };
    await eventually(() => configs.map(stateOf)).toEqual([next, next]);
  });

  it("the released client follows today's server", async () => {
    const server = await serveProcess(':memory:', TOKEN_MODE);
    const admin = server.as(ADMIN_TOKEN);
    const errors = [];
    const onError = (error) => errors.push(error);
    const app = { reference: 'ios/2.3.7', match: 'floor', cacheFile: newFile(), onError };
    const connect = (options) =>
      connectWith(release.build, { ...app, url: server.url, ...options });
    await expect(connect({ token: 'wrong' })).rejects.toMatchObject({ code: 'unauthorized' });
    await expect(connect()).rejects.toMatchObject({ status: 404, code: 'not_found' });

    await admin.put('/api/core/1.0.0', EXACT);
    await admin.put('/api/ios/2.0.0', { '@extends': 'core' });
    const relay = await relayTo(server.url);
    const config = await connect({ url: relay.url });
    expect(stateOf(config)).toEqual({ id: 'ios/2.0.0', revision: 2, text: EXACT });

    // Polling would hide a stream that the client cannot read, so from here on only streams pass.
    relay.passes = (text, way) => way === 'down' || text.includes('/watch');
    const heard = [];
    config.onChange((value) => heard.push(value));
    await admin.put('/api/core/1.0.0', { n: 1 });
    await eventually(() => heard).toEqual([{ n: 1 }]);
    await admin.put('/api/ios/2.1.0', { n: 2 });
    await eventually(() => heard).toEqual([{ n: 1 }, { n: 2 }]);
    await config.close();

    // With a copy, the first read is a conditional one.
    const last = { id: 'ios/2.1.0', revision: 4, text: '{"n":2}' };
    const restarted = await connect();
    await restarted.close();
    expect([stateOf(restarted), errors]).toEqual([last, []]);
    await server.stop();
    expect(stateOf(await connect())).toEqual(last);
  });
});
