import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';
import { visit } from './support.js';

/** Another origin, which serves a blank page and the built modules as they are. */
async function appOrigin() {
  const site = createServer(({ url }, response) => {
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
