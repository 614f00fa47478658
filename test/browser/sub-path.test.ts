import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { documentedExamples, documentedNginx, startNginx } from '../support/nginx.js';
import { eventually } from '../support/watch.js';
import { button, confirm, editor, link, serveExample, shows, visit, write } from './support.js';

const adminToken = 'the-admin-token';

/** A request that is on its way when someone signs out reaches the server after the session has ended. */
const SIGNS_OUT = { refusals: [401] };

const signedOut = (page) => page.getByRole('heading', { name: 'Sign in to Stemma' }).waitFor();
const cookiePaths = async (page) => (await page.context().cookies()).map(({ path }) => path).sort();

async function signIn(page) {
  await page.getByLabel('Token').fill(adminToken);
  await button(page, 'Sign in').click();
  await button(page, 'Sign out').waitFor();
}

async function signOut(page) {
  await button(page, 'Sign out').click();
  await signedOut(page);
}

/** A blank page, and a registry under this prefix of the documented nginx, over TLS. */
async function deploy(context, prefix) {
  const api = await serveExample({ adminToken });
  const location = documentedExamples().subPath.replace('/config/', decodeURI(prefix));
  const nginx = await documentedNginx(context, [api.url, api.url], location);
  const page = await visit('about:blank', { ...SIGNS_OUT, origins: [nginx.url] });
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Security.setIgnoreCertificateErrors', { ignore: true });
  return { api, page, root: nginx.url + prefix };
}

async function tryIt(page, summary) {
  const card = page.locator('details', { has: page.getByText(summary, { exact: true }) });
  await card.locator('summary').click();
  await button(card, 'Send').click();
  await shows(card.getByRole('status'), '200 OK');
}

it.for(['/config/', '/ui/platforms/api/', '/api/assets/r%C3%A9glages/'])(
  'has a whole dashboard under %s',
  async (prefix, context) => {
    const { api, page, root } = await deploy(context, prefix);
    const requested = [];
    page.on('request', (request) => requested.push(request.url()));

    await page.goto(`${root}ui/platforms/ios/2.0.0`);
    await signIn(page);
    expect(await page.context().cookies()).toMatchObject([{ path: prefix, secure: true }]);
    await write(page, '{"@extends": "core/^1.0.0", "mine": 1}');
    await button(page, 'Review and save').click();
    await confirm(page, 'Save');
    await api.put('/api/core/1.2.0', { pushed: true });
    await shows(editor(page, 'Output'), '"pushed": true');

    await link(page, 'Use it').click();
    await shows(page.locator('pre'), `'${root}api/ios/2.0.0/output'`);
    await shows(page.locator('pre'), `url: "${root.slice(0, -1)}"`);
    await page.reload();

    // A lazy chunk, asked for from another depth than the one that the page was loaded at.
    await link(page, 'Graph').click();
    await page.locator('.version-box').first().waitFor();
    expect(page.url()).toBe(`${root}ui/graph`);
    const sheets = await page.evaluate(() => [...document.styleSheets].map(({ href }) => href));
    expect(sheets).toEqual([...new Set(sheets)]);
    expect(await page.evaluate(() => document.querySelector('link[rel=icon]').href)).toBe(
      `${root}assets/icon.svg`,
    );
    await page.locator('.brand img').evaluate((image) => image.decode());

    await link(page, 'Home').click();
    expect(page.url()).toBe(root);
    await page.reload();
    await link(page, 'core').waitFor();
    await signOut(page);
    expect([page.url(), await cookiePaths(page)]).toEqual([`${root}?signedOut`, []]);
    expect(requested.filter((url) => !url.startsWith(root))).toEqual([]);
  },
);

it('has an API page whose links, examples and forms keep to the prefix', async (context) => {
  const { page, root } = await deploy(context, '/config/');
  await page.goto(root.slice(0, -1));
  await signIn(page);
  await link(page, 'API').click();
  await shows(page.locator('pre'), `$STEMMA_TOKEN" ${root}api/mobile/latest/output`);
  await tryIt(page, 'Sign out');
  expect(await cookiePaths(page)).toEqual([]);
  await page.getByLabel('Token, if').fill(adminToken);
  await tryIt(page, 'Exchange a token for a session cookie');
  expect(await cookiePaths(page)).toEqual(['/config/']);

  await page.goto(`${root}api-docs/`);
  const description = await link(page, 'openapi.json').evaluate(({ href }) => href);
  const { servers } = await page.evaluate(async (url) => (await fetch(url)).json(), description);
  expect(new URL(servers[0].url, description).href).toBe(root);
  await link(page, 'Dashboard').click();
  await link(page, 'core').waitFor();
});

it('keeps the sessions of registries on one host apart, and from other apps', async (context) => {
  const prefixes = ['/', '/a/', '/b/'];
  const locations = [];
  for (const prefix of prefixes) {
    const api = await serveExample({ adminToken });
    locations.push(`location ${prefix} { proxy_pass ${api.url}/; }`);
  }
  const { url } = await startNginx(
    context,
    (port) => `events {}
      http { server { listen 127.0.0.1:${port}; ${locations.join(' ')}
        location /ab/ { return 200 "cookie: $http_cookie"; } } }`,
  );
  const page = await visit(`${url}/a/`, SIGNS_OUT);
  await signIn(page);
  await page.goto(`${url}/b/`);
  await signIn(page);
  expect(await page.evaluate(async () => (await fetch('/ab/')).text())).toBe('cookie: ');
  await page.goto(url);
  await signIn(page);
  expect(await cookiePaths(page)).toEqual(prefixes);

  for (const [index, prefix] of ['/a/', '/', '/b/'].entries()) {
    await page.goto(url + prefix);
    await signOut(page);
    await eventually(() => cookiePaths(page)).toHaveLength(2 - index);
  }
});

it("has a quick start that works, and leaves the README's examples alone", async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/api-docs`);
  const script = await page.locator('#quick-start ~ pre').first().textContent();
  const writes = [...script.matchAll(/PUT \S+\/api\/(\S+)\/(\S+) -d '(.*)'/g)];
  expect(writes).toHaveLength(2);
  for (const [, platform, version, body] of writes) {
    expect(readdirSync('examples')).not.toContain(platform);
    expect((await api.put(`/api/${platform}/${version}`, body)).status).toBe(201);
  }
  const [, path, output] = /curl \S+(\/api\/\S+)\n# (.*)/.exec(script);
  expect((await api.get(path)).body).toEqual(JSON.parse(output));
});
