import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'vite';
import { expect, it, onTestFinished } from 'vitest';
import { serveIos } from '../support/kill-switch.js';
import { eventually } from '../support/watch.js';
import { visit } from './support.js';

/** Another origin, with a blank page and this module as `/app.js`. */
async function appOrigin(entry) {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'silent',
    build: { write: false, lib: { entry, formats: ['es'] } },
  });
  const site = createServer(({ url }, response) => {
    if (url === '/app.js')
      response.setHeader('content-type', 'text/javascript').end(output[0].code);
    else response.setHeader('content-type', 'text/html').end('<title>App</title>');
  }).listen(0, '127.0.0.1');
  await once(site, 'listening');
  onTestFinished(() => void site.close());
  return `http://127.0.0.1:${site.address().port}`;
}

it("reaches OpenFeature's web provider, with its default options", async () => {
  const origin = await appOrigin('test/browser/kill-switch-app.js');
  const { url, token, kill, revive } = await serveIos({ cors: [origin] });
  const page = await visit(origin, { origins: [url] });
  const options = { baseUrl: `${url}/api/ios@prod/latest`, headers: [['X-API-Key', token]] };
  const broken = JSON.stringify({ targetingKey: 'phone-1', version: '4.3.1' });
  await page.evaluate(
    `import('/app.js').then(({ start }) => start(${JSON.stringify(options)}, ${broken}))`,
  );
  const maps = () => page.evaluate('maps()');
  expect(await maps()).toBe('true STATIC 4.0.0');

  await kill();
  await eventually(maps).toBe('false TARGETING_MATCH 4.0.0:case-1');
  // For the same targeting key, the provider answers from its own cache until it has asked again.
  await page.evaluate("setContext({ targetingKey: 'phone-1', version: '4.3.3' })");
  await eventually(maps).toBe('true DEFAULT 4.0.0:else');
  await page.evaluate("setContext({ targetingKey: 'phone-2', version: '4.3.0' })");
  expect(await maps()).toBe('false TARGETING_MATCH 4.0.0:case-1');

  await revive();
  await eventually(maps).toBe('true STATIC 4.0.0');
});

it('reaches the live client in a page, which can change its context', async () => {
  const origin = await appOrigin('dist/client/browser.js');
  const { url, kill } = await serveIos({ public: ['ios@prod'] });
  const page = await visit(origin, { origins: [url] });
  const options = { url, reference: 'ios@prod', context: { version: '4.3.1' }, cacheFile: 'copy' };
  await page.evaluate(
    `import('/app.js').then(async ({ connect }) => { window.config = await connect(${JSON.stringify(options)}); })`,
  );
  const maps = () => page.evaluate("config.get('/features/offlineMaps')");
  expect(await maps()).toBe(true);

  await kill();
  await eventually(maps).toBe(false);
  expect(await page.evaluate("config.setContext({ version: '4.3.3' })")).toBe(true);
  expect(await maps()).toBe(true);
  expect(await page.evaluate("config.setContext({ version: '4.3.1' })")).toBe(true);
  expect(await maps()).toBe(false);
});
