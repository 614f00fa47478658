import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OpenFeature } from '@openfeature/server-sdk';
import { expect, it, onTestFinished } from 'vitest';
import { serveIos } from '../support/kill-switch.js';
import { connected } from '../support/live.js';
import { documentedExamples, startNginx } from '../support/nginx.js';
import { eventually } from '../support/watch.js';

it('reaches public readers through the documented nginx cache, which keeps contexts apart', async (context) => {
  const { url, kill, revive } = await serveIos({ public: ['ios@prod'], maxAge: 2 });
  const nginx = await startNginx(
    context,
    (port, dir) => `events {}
    http {
      upstream stemma { server ${new URL(url).host}; }
      ${documentedExamples().cache.replace('/var/cache/nginx', dir).replace('listen 443 ssl', `listen 127.0.0.1:${port}`)}
    }`,
  );
  async function ask(path) {
    const response = await fetch(`${nginx.url}/api/ios@prod/${path}`);
    return `${(await response.json()).features.offlineMaps} ${response.headers.get('x-cache')}`;
  }
  const [broken, mended] = ['4.3.1', '4.3.3'].map((version) => `${version}/output?match=floor`);
  const { config } = await connected(nginx.url, {
    reference: 'ios@prod',
    context: { version: '4.3.2', country: 'DE' },
  });
  // The live client has asked by the URL that any other reader of that context would use.
  expect(await ask('latest/output?ctx.country=DE&ctx.version=4.3.2')).not.toMatch(/MISS/);
  await eventually(() => ask(broken)).toBe('true HIT');

  await kill();
  await eventually(() => ask(broken)).toBe('false HIT');
  await eventually(() => ask(mended)).toBe('true HIT');
  await eventually(() => config.get('/features/offlineMaps')).toBe(false);
  expect(await config.setContext({ version: '4.3.3' })).toBe(true);
  expect(config.get('/features/offlineMaps')).toBe(true);

  await revive();
  await eventually(() => ask(broken)).toBe('true HIT');
});

it("reaches OpenFeature's server provider, with the reason and variant of each context", async () => {
  const { url, token, run, kill, revive } = await serveIos();
  const headers = [['Authorization', `Bearer ${token}`]];
  await OpenFeature.setProviderAndWait(
    new OFREPProvider({ baseUrl: `${url}/api/ios@prod/latest`, headers }),
  );
  onTestFinished(() => OpenFeature.close());
  async function ask(context) {
    const details = await OpenFeature.getClient().getBooleanDetails(
      'features.offlineMaps',
      false,
      context,
    );
    return `${details.value} ${details.reason} ${details.variant}`;
  }
  const broken = { targetingKey: 'phone-1', version: '4.3.1' };
  expect(await ask(broken)).toBe('true STATIC 4.0.0');

  await run(
    'set',
    'ios@prod',
    'features.offlineMaps=false',
    '--when',
    'country=DE',
    '--when',
    'percent=100',
  );
  await kill();
  expect(await ask(broken)).toBe('false TARGETING_MATCH 4.0.0:case-1');
  expect(await ask({ ...broken, version: '4.3.3' })).toBe('true DEFAULT 4.0.0:else');
  expect(await ask({ targetingKey: 'phone-2', country: 'de' })).toBe('false SPLIT 4.0.0:case-2');
  expect(await ask({ version: { not: 'a version' }, country: 'DE' })).toBe(
    'true DEFAULT 4.0.0:else',
  );

  await revive();
  expect(await ask(broken)).toBe('true DEFAULT 4.0.0:else');
});
