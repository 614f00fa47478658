import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished } from 'vitest';
import { signOn, startIssuer } from '../support/issuer.js';
import { serveProcess } from '../support/processes.js';
import { serveForProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';
import {
  button,
  confirm,
  control,
  dialog,
  inspect,
  link,
  shows,
  signIn,
  typeInto,
  visit,
} from './support.js';

const ADMIN = 'the-admin-token';

async function asAdmin(api, path, options) {
  const page = await visit(`${api.url}/ui/${path}`, options);
  await signIn(page, ADMIN);
  return page;
}

it('leaves nothing of one identity for the next', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/app@prod/overlay', { url: 'only-for-ana', n: 1 });
  const issue = async (name, environments) =>
    (await admin.post('/api/-/tokens', { name, write: '*', environments })).body;
  const ana = await issue('ana', '*');
  const page = await visit(`${admin.url}/ui/platforms/app/1.0.0?environment=prod`, {
    refusals: [401, 403, 404],
  });
  await signIn(page, ana.token);
  await typeInto(control(page, 'n'), '4242', 'Enter');
  await eventually(() => page.evaluate(() => localStorage.length)).toBe(1);

  await admin.delete(`/api/-/tokens/${ana.id}`);
  await shows(dialog(page), 'Sign in to go on');
  expect(await control(page, 'url').isVisible()).toBe(false);
  await signIn(page, (await issue('ben', ['staging'])).token);
  await shows(page.locator('.sidebar'), 'ben');
  await page.getByRole('alert').first().waitFor();
  expect(
    await page.evaluate(() => document.body.innerHTML + JSON.stringify(localStorage)),
  ).not.toMatch(/only-for-ana|4242|app@prod\b.*unsaved/);
});

it('starts a token from its purpose, with the least right, and makes just one', async () => {
  const { admin } = await serveForProposals();
  const page = await asAdmin(admin, 'tokens');
  await button(page, 'New token').click();
  await shows(dialog(page), 'It may do nothing.');
  await control(page, 'Name').fill('team');
  await page.getByLabel('What it is for').selectOption('Changing values in some environments');
  await control(page, 'May write').fill('aap');
  await shows(dialog(page), 'There is no platform aap yet; did you mean app?');
  await control(page, 'May write').fill('ap*');
  await control(page, 'Environments').fill('staging');
  await shows(dialog(page), 'change or delete ap* only in staging.');
  await inspect(page, 'purpose');

  const sent = {};
  sent.promise = new Promise((resolve) => Object.assign(sent, { resolve }));
  await page.route('**/api/-/tokens', async (route) => {
    if (route.request().method() === 'POST') await sent.promise;
    await route.continue();
  });
  await button(page, 'Create').evaluate((create) => [create.click(), create.click()]);
  await button(page, 'Cancel').waitFor({ state: 'detached' });
  await page.keyboard.press('Escape');
  sent.resolve();
  const team = admin.as(await page.locator('dialog pre').textContent());
  for (const _twice of [1, 2]) await page.keyboard.press('Escape');
  await shows(dialog(page), 'Have you copied it?');
  await button(page, 'Done').click();
  const statuses = [];
  for (const path of ['app@staging/overlay', 'app@prod/overlay', 'app/1.0.0'])
    statuses.push((await team.put(`/api/${path}`, { n: 2 })).status);
  expect(statuses).toEqual([201, 403, 403]);

  const twin = (await admin.post('/api/-/tokens', { name: 'team', read: '*' })).body;
  const rows = page.locator('main > .rows > li, main > ul > li');
  await shows(rows, new RegExp(`${twin.id}.*made.*no use recorded`));
  await shows(rows, /overlays of ap\*.*last used/);
  expect(await rows.count()).toBe(2);
  await inspect(page, 'token-list');
});

it('says who gains and loses by a grant, warns of a lock-out, and moves a default environment', async () => {
  const issuer = await startIssuer();
  const { admin } = await serveForProposals(issuer.options);
  await admin.put('/api/-/grants/ops', { claims: { groups: 'ops' }, admin: true });
  await admin.put('/api/-/grants/apps', {
    claims: { groups: 'dev' },
    read: ['app'],
    environments: ['staging'],
    defaultEnvironment: 'staging',
  });
  const { session } = await signOn(admin, { sub: 'ana', email: 'ana', groups: ['ops'] });
  const page = await visit(admin.url);
  const [name, value] = session.split(';')[0].split('=');
  await page.context().addCookies([{ name, value, url: admin.url }]);
  await page.goto(`${admin.url}/ui/grants`);
  await button(page, 'Revoke ana').waitFor();
  await signOn(admin, { sub: 'bo', email: 'bo', groups: ['dev'] });
  await button(page, 'Revoke bo').waitFor();

  await button(page, 'Edit apps').click();
  await control(page, 'Environments').fill('prod');
  await button(dialog(page), 'Review').click();
  await shows(
    dialog(page),
    /bo could until now read app in the base and in staging.*bo can from now on read app in the base and in prod \(prod by default\)/,
  );
  await inspect(page, 'grant-review');
  await confirm(page, 'Apply');

  await button(page, 'Lift ops').click();
  await shows(dialog(page), 'you will no longer be an admin');
  await page.keyboard.press('Escape');
  await link(page, 'Tokens').click();
  await button(page, 'New token').click();
  await shows(dialog(page), 'It may do nothing.');
});

it('tests a webhook against an HTTPS receiver with its own CA, and shows how it fares', async () => {
  const dir = scratch();
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: dir, stdio: 'pipe' });
  const newKey = 'req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1';
  openssl(`${newKey} -subj /CN=test-ca -keyout ca.key -out ca.pem`);
  openssl(
    `${newKey} -subj /CN=receiver -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -keyout own.key -out own.pem`,
  );
  const [key, cert] = ['own.key', 'own.pem'].map((name) => readFileSync(join(dir, name)));
  const received = [];
  let status = 200;
  const receiver = createServer({ key, cert }, async (request, response) => {
    received.push([await text(request), request.headers]);
    response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close().closeAllConnections());
  const url = `https://127.0.0.1:${receiver.address().port}/hook`;
  const start = async (env) =>
    (
      await serveProcess(':memory:', {
        args: ['--webhooks-allow-private'],
        env: { STEMMA_ADMIN_TOKEN: ADMIN, ...env },
      })
    ).as(ADMIN);

  const untrusting = await start();
  await untrusting.put('/api/-/webhooks/w', { url });
  expect((await untrusting.post('/api/-/webhooks/w/test')).body).toEqual({
    delivered: false,
    error: expect.stringContaining('certificate'),
  });

  const api = await start({ NODE_EXTRA_CA_CERTS: join(dir, 'ca.pem') });
  await api.put('/api/core/1.0.0', {});
  const page = await asAdmin(api, 'webhooks');
  await button(page, 'New webhook').click();
  for (const [label, typed] of [
    ['Name', 'w'],
    ['URL', url],
    ['Platforms', 'core, croe'],
  ])
    await control(page, label).fill(typed);
  await button(dialog(page), 'Save').click();
  const secret = await page.locator('dialog pre').textContent();
  await button(page, 'Done').click();
  const row = page.locator('main li');
  await shows(row, /no platform croe yet; did you mean core\?.*no delivery yet/);
  await button(page, 'Send a test to w').click();
  await shows(row, 'the test arrived');
  expect(new Webhook(secret).verify(...received[0])).toMatchObject({ type: 'test' });

  await api.put('/api/core/1.0.0', { n: 1 });
  await shows(row, 'last delivery');
  status = 500;
  await api.put('/api/core/1.0.0', { n: 2 });
  await shows(row, /it answered 500.*last error.*1 waiting; next try/);
  await inspect(page, 'webhook-failing');
});

it('has an API page whose examples work on a secured server', async () => {
  const { admin } = await serveForProposals();
  const page = await visit(`${admin.url}/api-docs`);
  await shows(page.locator('pre'), 'Authorization');
  const script = await page.locator('pre').first().textContent();
  const printed = await new Promise((resolve) =>
    execFile('sh', ['-c', script], { env: { ...process.env, STEMMA_TOKEN: ADMIN } }, (_, stdout) =>
      resolve(stdout),
    ),
  );
  expect(printed.endsWith(script.split('# ').at(-1))).toBe(true);

  await page.getByLabel('Token, if').fill(ADMIN);
  const card = page
    .locator('details', { hasText: 'PATCH /api/{platform}/{selector}' })
    .or(page.locator('details', { hasText: 'PATCH /api/{platform}/{version}' }));
  await card.locator('summary').click();
  await button(card, 'Send').click();
  await shows(card.getByRole('status'), '200 OK');
});

it('keeps a main button legible, an error in view and the focus in the page', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/-/locks/gone', { platform: 'solo' });
  const page = await asAdmin(admin, 'grants', { viewport: { width: 1280, height: 800 } });
  const main = button(page, 'New grant');
  const colour = () => main.evaluate((element) => getComputedStyle(element).backgroundColor);
  const resting = await colour();
  await main.hover();
  expect(await colour()).toBe(resting);

  await main.click();
  await page.getByLabel('What it is for').selectOption('Changing shared values too, as CI does');
  for (const [label, typed] of [
    ['Claims', 'no claim'],
    ['May write', '*'],
    ['Name', 'x'],
  ])
    await control(page, label).fill(typed);
  await page.keyboard.press('Enter');
  const { y, height } = await dialog(page).getByRole('alert').boundingBox();
  const frame = await dialog(page).boundingBox();
  expect(y + height).toBeLessThan(frame.y + frame.height);
  await inspect(page, 'long-form');
  await page.keyboard.press('Escape');
  await shows(dialog(page), 'Press Escape again');
  await page.keyboard.press('Escape');
  const focused = () =>
    page.evaluate(() => document.activeElement.id || document.activeElement.textContent.trim());
  await eventually(focused).toBe('New grant');

  await link(page, 'Locks').click();
  await button(page, 'Lift gone').click();
  await confirm(page, 'Lift');
  await button(page, 'Lift gone').waitFor({ state: 'detached' });
  await eventually(focused).toBe('main');
  await link(page, 'Home').click();
  await link(page, 'Locks').waitFor({ state: 'hidden' });
});
