import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { build } from 'vite';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { relayTo } from '../support/relay.js';
import { serveWithLaggard } from '../support/rewinding.js';
import { snippet } from '../support/snippets.js';
import { eventually } from '../support/watch.js';
import { visit } from './support.js';

/** Another origin, which serves a blank page and the built modules as they are. */
async function appOrigin(bundle) {
  const site = createServer(({ url }, response) => {
    if (url === '/bundle.js')
      return response.setHeader('content-type', 'text/javascript').end(bundle);
    if (!url.endsWith('.js'))
      return response.setHeader('content-type', 'text/html').end('<title>App</title>');
    response.setHeader('content-type', 'text/javascript').end(readFileSync(`dist${url}`));
  }).listen(0, '127.0.0.1');
  await once(site, 'listening');
  onTestFinished(() => void site.close());
  return `http://127.0.0.1:${site.address().port}`;
}

it('the live client and the version toolkit run in a page of another origin', async () => {
  const origin = await appOrigin();
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { adminToken: 't', cors: [origin] });
  const page = await visit(origin, { origins: [api.url] });
  const options = JSON.stringify({
    url: api.url,
    reference: 'p/^1',
    token: 't',
    cacheFile: 'config',
  });
  await page.evaluate(
    `import('/client/browser.js').then(async ({ connect }) => { window.config = await connect(${options}); })`,
  );

  await api.put('/api/p/1.1.0', { n: 22 });
  await eventually(() => page.evaluate('config.value')).toEqual({ n: 22 });
  await page.evaluate('config.close()');
  expect(await page.evaluate('localStorage.config')).toContain('p/1.1.0');
  expect(
    await page.evaluate(
      "import('/versions/index.js').then(({ perl }) => perl.sort(['1.9', '1.10']))",
    ),
  ).toEqual(['1.10', '1.9']);
});

it('the lines for a browser in docs/guides/clients.md follow a public output, from any origin', async () => {
  const api = await serve(
    { 'ios/2.0.0': { api: { timeoutMs: 1 } } },
    { adminToken: 't', public: ['ios@prod'] },
  );
  await api.registry.putEnvironment('prod');
  const origin = await appOrigin(
    snippet('A browser', api.url).replace('stemma-client', '/client/browser.js'),
  );
  const page = await visit(origin, { origins: [api.url] });
  // The second start has a copy, and so asks with If-None-Match, which takes a preflight.
  for (const timeoutMs of [8000, 9000]) {
    await page.reload();
    await page.evaluate("import('/bundle.js').then(() => {})");
    await api.registry.put('ios@prod', { api: { timeoutMs } });
    await eventually(() => page.title()).toBe(String(timeoutMs));
  }
});

it("OpenFeature's web provider follows a flag with its default options", async () => {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'silent',
    build: { write: false, lib: { entry: 'test/browser/flags-app.js', formats: ['es'] } },
  });
  const origin = await appOrigin(output[0].code);
  const api = await serve({ 'p/1.0.0': { isOn: false } }, { adminToken: 't', cors: [origin] });
  const { token } = (await api.post('/api/-/tokens', { name: 'web', read: ['p'] })).body;
  const page = await visit(origin, { origins: [api.url] });
  const options = { baseUrl: `${api.url}/api/p/latest`, headers: [['X-API-Key', token]] };
  await page.evaluate(
    `import('/bundle.js').then(({ start }) => start(${JSON.stringify(options)}))`,
  );

  for (const isOn of [true, false]) {
    await api.put('/api/p/1.0.0', { isOn });
    await eventually(() => page.evaluate(`flags.getBooleanValue('isOn', ${!isOn})`)).toBe(isOn);
  }
});

it('an EventSource that reconnects to a lagging server does not go back', async () => {
  const origin = await appOrigin();
  const { fresh, lagging, catchUp } = await serveWithLaggard(
    { 'p/1.0.0': { n: 1 } },
    { cors: [origin] },
  );
  await fresh.put('/api/p/1.0.0', { n: 2 });
  const balancer = await relayTo(fresh.url);
  const page = await visit(origin, { origins: [balancer.url] });
  await page.evaluate((url) => {
    window.heard = [];
    const source = new EventSource(`${url}/api/p/latest/watch`);
    source.addEventListener('output', ({ data }) => heard.push(JSON.parse(data).revision));
    source.addEventListener('behind', () => heard.push('behind'));
  }, balancer.url);
  await eventually(() => page.evaluate('heard')).toEqual([2]);

  balancer.target = lagging.url;
  await fresh.server.close();
  await eventually(() => page.evaluate('heard')).toEqual([2, 'behind']);
  catchUp();
  await eventually(() => page.evaluate('heard')).toEqual([2, 'behind', 2]);
});
