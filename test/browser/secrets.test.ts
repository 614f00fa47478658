import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { serve } from '../support/http.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { PASSWORD, PROD_PASSWORD, secret, serveSecrets } from '../support/secrets.js';
import {
  button,
  confirm,
  control,
  dialog,
  editor,
  inspect,
  link,
  shows,
  signIn,
  visit,
  write,
} from './support.js';

const ADMIN = 'the-admin-token';
const PLANTED = 'Zq7planted';
const PEM = `-----BEGIN KEY-----\n${PLANTED}\n-----END KEY-----\n`;

const row = (page, pointer) => page.locator(`tr[data-pointer="${pointer}"]`);
const item = (scope, text) => scope.getByRole('listitem').filter({ hasText: text });
const titled = (page, name) => page.getByRole('dialog', { name });
const tokenFor = async (admin, name, rights) =>
  (await admin.post('/api/-/tokens', { name, ...rights })).body.token;
const revealed = async (api, id) => (await api.get(`/api/${id}/1.0.0/output?reveal=true`)).body;

async function open(api, path, token = ADMIN, refusals = []) {
  const page = await visit(`${api.url}/ui/${path}`, { refusals });
  await signIn(page, token);
  return page;
}

/** From the list of a secret's places to the review. */
async function giveValue(page, action, value) {
  await button(page, action).click();
  await control(page, 'New value').fill(value);
  await button(dialog(page), 'Review').click();
  await shows(dialog(page), 'a new value, which is not shown');
}

/** Agrees to a review that lies over other dialogs. */
async function agree(page, action) {
  await button(dialog(page), action).click();
  await page.getByLabel('Message').waitFor({ state: 'detached' });
}

async function take(page, step) {
  await button(page, step).click();
  await button(dialog(page), step).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

/** All that the page shows, has in its fields, or has stored. */
const heldBy = (page) =>
  page.evaluate(async () =>
    JSON.stringify([
      document.documentElement.outerHTML,
      Array.from(document.querySelectorAll('input, textarea'), ({ value }) => value),
      [{ ...localStorage }, { ...sessionStorage }, document.cookie, location.href, history.state],
      [await indexedDB.databases(), await caches.keys()],
    ]),
  );

it('sets, replaces and deletes a secret in each environment, from its row', async () => {
  const { admin, registry } = await serveSecrets();
  await registry.commit([secret('core', 'db', null)]);
  await revealed(admin, 'core@prod');
  const page = await open(admin, 'platforms/app/1.0.0?environment=prod');
  await shows(row(page, '/db/password'), /secret core\.db.*unset in the base.*staging/);
  await inspect(page, 'secrets-row');

  await button(page, 'Set core.db: db.password').click();
  const places = titled(page, 'The secret core.db');
  await shows(item(places, /^prodhas its own/), /Saved.* on .*Shown to admin on/);
  await shows(item(places, /^prod-eu/), 'inherits from prod');
  await shows(item(places, /^staging/), 'unset');
  await inspect(page, 'secrets-places');

  await button(page, 'Set core.db in staging').click();
  const field = control(page, 'New value');
  const concealment = () => field.evaluate((each) => getComputedStyle(each).webkitTextSecurity);
  await field.waitFor();
  await page.keyboard.type(PEM);
  await shows(dialog(page), 'ends with a space or a line break');
  expect(await concealment()).toBe('disc');
  expect(await field.evaluate((each) => [each.autocomplete, each.spellcheck])).toEqual([
    'off',
    false,
  ]);
  await inspect(page, 'secrets-field');
  await page.getByLabel('Show what I type').check();
  expect(await concealment()).toBe('none');
  await button(dialog(page), 'Review').click();
  await shows(dialog(page), /reaching staging.*the secret core\.db in staging/);
  await inspect(page, 'secrets-review');
  await agree(page, 'Save');
  await shows(item(places, /^staging/), /has its own value.*Saved by admin.*Shown to nobody/);
  expect((await revealed(admin, 'app@staging')).db.password).toBe(PEM);

  await giveValue(page, 'Replace core.db in prod', 'second');
  await agree(page, 'Save');
  expect((await revealed(admin, 'app@prod-eu')).db.password).toBe('second');
  await button(page, 'Delete core.db in prod').click();
  await shows(dialog(page), 'has no value in prod');
  await agree(page, 'Delete');
  await shows(item(places, /^prod-eu/), 'unset');
  await button(places, 'Close').click();

  await link(page, 'Audit log').click();
  for (const told of ['Added the secret core.db in staging', 'Changed the secret core.db in prod'])
    await shows(page.locator('.gist'), told);
  await page.getByText('Deleted the secret core.db in prod').click();
  await button(page, 'Undo this change…').waitFor();
  await inspect(page, 'secrets-log');
});

it('has a value in no storage, page or answer, unless it is revealed', async () => {
  const { admin } = await serveSecrets();
  const page = await visit(`${admin.url}/ui/platforms/core/1.0.0`, { refusals: [401] });
  const answers = [];
  // Read on the way, since the browser drops the body of a request that the page gives up.
  await page.route(/\/api\/(?!-\/(?:watch|session))/, async (route) => {
    const response = await route.fetch().catch(() => undefined);
    const url = route.request().url();
    answers.push({ url, text: await response?.text().catch(() => '') });
    await route.fulfill({ response }).catch(() => {});
  });
  const leaks = () => answers.filter((each) => JSON.stringify(each).includes(PLANTED));
  await signIn(page, ADMIN);
  // A draft is open, so that there is something in the storage.
  await control(page, 'db.url').fill('${{ db.password }}@elsewhere');
  await page.keyboard.press('Enter');
  await page.waitForFunction(() => JSON.stringify({ ...localStorage }).includes('elsewhere'));

  await button(page, 'Set core.db: db.password').click();
  await giveValue(page, 'Replace core.db in the base', PLANTED);
  await agree(page, 'Save');
  await shows(page.locator('.toast'), 'changed');
  await shows(item(page, /^Base/), 'Saved by admin');
  expect(await heldBy(page)).not.toContain(PLANTED);
  await button(page, 'Set core.db in staging').click();
  await control(page, 'New value').fill(PLANTED);
  await button(dialog(page), 'Cancel').click();
  await button(page, 'Set core.db in staging').click();
  expect(await control(page, 'New value').inputValue()).toBe('');
  await button(dialog(page), 'Cancel').click();
  await button(dialog(page), 'Close').click();
  const [{ mask }] = (await admin.get('/api/-/secrets')).body;
  await shows(row(page, '/db/password'), mask);
  await button(page, 'Reveal core.db: db.url').click();
  await shows(row(page, '/db/url'), 'Save your changes first');
  expect(leaks()).toEqual([]);

  await button(page, 'Reveal core.db: db.password').click();
  await shows(page.locator('output'), PLANTED);
  await link(page, 'Text').click();
  await shows(editor(page, 'Output'), mask);
  expect(await heldBy(page)).not.toContain(PLANTED);
  await link(page, 'Values').click();
  await button(page, 'Set core.db: db.password').click();
  expect(leaks().map(({ url }) => url)).toEqual([
    expect.stringContaining('reveal=true&only=core.db'),
  ]);

  // Someone else signs in while a value is typed.
  await button(page, 'Set core.db in staging').click();
  await control(page, 'New value').fill(PLANTED);
  expect(await heldBy(page)).toContain(PLANTED);
  const other = await tokenFor(admin, 'bo', { write: '*', environments: '*' });
  await page.context().clearCookies();
  await admin.registry.put('solo/1.0.0', { s: 2 });
  await signIn(page, other);
  await shows(row(page, '/db/password'), 'You may not reveal it');
  expect(await heldBy(page)).not.toContain(PLANTED);
});

it('reveals one value at a time and for a while, to those who may', async () => {
  const { admin } = await serveSecrets();
  const rights = { read: ['app'], environments: ['prod', 'prod-eu'], secrets: ['core'] };
  const page = await visit(`${admin.url}/ui/platforms/app/1.0.0?environment=prod`);
  await page.clock.install();
  await signIn(page, await tokenFor(admin, 'ana', rights));
  const shown = page.locator('output');
  for (const [key, text] of [
    ['db.password', PROD_PASSWORD],
    ['db.url', `postgres://app:${PROD_PASSWORD}@h`],
    ['db.password', PROD_PASSWORD],
  ]) {
    await button(page, `Reveal core.db: ${key}`).click();
    await shows(row(page, `/${key.replace('.', '/')}`).locator('output'), text);
    expect(await shown.allTextContents()).toEqual([text]);
  }
  expect(await page.getByRole('button', { name: /^Set core/ }).count()).toBe(0);
  await button(page, 'Hide core.db: db.password').click();
  await shown.waitFor({ state: 'detached' });
  await button(page, 'Reveal core.db: db.url').click();
  await shown.waitFor();
  await page.clock.fastForward(30_000);
  expect(await button(page, 'Reveal core.db: db.url').textContent({ timeout: 15_000 })).toBe(
    'Reveal',
  );
  expect(await shown.count()).toBe(0);

  const heir = await tokenFor(admin, 'eu', { ...rights, environments: ['prod-eu'] });
  const other = await open(admin, 'platforms/app/1.0.0?environment=prod-eu', heir);
  await button(other, 'Reveal core.db: db.password').click();
  await shows(other.getByRole('alert'), 'an environment that is not yours');
});

it.each(['Save', 'Propose'])('tells of the key file that is made on %s', async (action) => {
  const api = await serve({}, { db: join(scratch(), 'store.db'), adminToken: ADMIN });
  await api.registry.commit([
    { op: 'settings', expressions: true },
    put('core/1.0.0', { key: '${{ secrets.key }}' }),
  ]);
  const page = await open(api, 'platforms/core/1.0.0');
  await button(page, 'Set core.key: key').click();
  await giveValue(page, 'Set core.key in the base', PLANTED);
  if (action === 'Propose') {
    await page.getByLabel('Propose it').check();
    await page.getByLabel('Name of the proposal').fill('first');
  }
  await agree(page, action);
  await shows(titled(page, 'Back up the key'), 'store.db.key');
  await inspect(page, 'secrets-key-file');
});

it('says that the server has no key', async () => {
  const db = join(scratch(), 'store.db');
  const registry = await openRegistry({ db });
  await registry.commit([
    { op: 'settings', expressions: true },
    put('core/1.0.0', { key: '${{ secrets.key }}' }),
    secret('core', 'key', PLANTED),
  ]);
  await registry.close();
  rmSync(`${db}.key`);
  const page = await open(
    await serve({}, { db, adminToken: ADMIN }),
    'platforms/core/1.0.0',
    ADMIN,
    [503],
  );
  await button(page, 'Reveal core.key: key').click();
  await shows(
    page.getByRole('alert'),
    /The server has no key.*put that key in the file store\.db\.key/,
  );
});

it('makes a plain text a secret, and lists and deletes an unused one', async () => {
  const { admin, registry } = await serveSecrets();
  const source = '# The mail server\nmail:\n  password: hunter2 $${{\n  host: mx\n';
  await registry.commit([
    { ...put('solo/1.0.0'), source, format: 'yaml' },
    secret('solo', 'old', PASSWORD),
    secret('solo@prod', 'old', PASSWORD),
  ]);
  const page = await open(admin, 'platforms/solo/1.0.0');
  await button(page, 'Make it a secret: mail.password').click();
  await page.getByLabel('Name of the secret').fill('old');
  await button(dialog(page), 'Review').click();
  await shows(dialog(page), 'has a secret named old already');
  await inspect(page, 'secrets-make');
  await page.getByLabel('Name of the secret').fill('mail');
  await button(dialog(page), 'Review').click();
  await shows(dialog(page), 'the secret solo.mail in the base');
  const { revision } = registry;
  await agree(page, 'Save');
  await shows(titled(page, 'mail.password is a secret now'), 'stemma forget solo/1.0.0');
  await button(dialog(page), 'Done').click();
  expect(registry.revision).toBe(revision + 1);
  expect((await registry.source('solo/1.0.0')).text).toMatch(/^# The mail.*secrets\.mail }}/s);
  expect((await revealed(admin, 'solo')).mail).toEqual({ password: 'hunter2 ${{', host: 'mx' });
  await button(page, 'Reveal solo.mail: mail.password').click();
  await shows(page.locator('output'), 'hunter2');
  await inspect(page, 'secrets-revealed');

  await link(page.locator('h1'), 'solo').click();
  await link(page, 'Secrets').click();
  await shows(item(page, /^old/), /set in the base.*prod.*unused/);
  expect(await item(page, /^mail/).textContent()).not.toContain('unused');
  await inspect(page, 'secrets-tab');
  await button(page, 'Delete solo.old').click();
  await confirm(page, 'Delete');
  await item(page, /^old/).waitFor({ state: 'detached' });
  expect((await admin.get('/api/-/secrets?platform=solo')).body).toMatchObject([{ name: 'mail' }]);
});

it('does not make a secret of a text that someone has changed since', async () => {
  const { admin, registry } = await serveSecrets();
  await registry.commit([
    { op: 'overlay', platform: 'solo', environment: 'prod', content: { key: 'a' } },
  ]);
  const page = await open(admin, 'platforms/solo/1.0.0?environment=prod', ADMIN, [409]);
  await button(page, 'Make it a secret: key').click();
  await registry.commit([
    { op: 'overlay', platform: 'solo', environment: 'prod', content: { key: 'b' } },
  ]);
  await button(dialog(page), 'Review').click();
  await shows(dialog(page).getByRole('alert'), 'solo@prod');
  await button(dialog(page), 'Cancel').click();
  await button(dialog(page), 'Cancel').click();
  await page.locator('tr[data-pointer="/key"] [value=b]').waitFor();
  await button(page, 'Make it a secret: key').click();
  await button(dialog(page), 'Review').click();
  await agree(page, 'Save');
  expect((await revealed(admin, 'solo@prod')).key).toBe('b');
  expect((await admin.get('/api/-/secrets?platform=solo')).body).toMatchObject([
    { environment: 'prod' },
  ]);
});

it('neither copies a mask nor changes whose secret a row names, unasked', async () => {
  const { admin, registry } = await serveSecrets();
  const overlay = (platform, content) => ({
    op: 'overlay',
    platform,
    environment: 'staging',
    content,
  });
  await registry.commit([
    put('app/1.0.0', { '@extends': 'core/^1', none: '${{ secrets.none }}' }),
    overlay('core', { extra: '${{ secrets.db }}' }),
    overlay('app', { mirror: '${{ db }}', token: '${{ secrets.token }}' }),
  ]);
  const page = await open(admin, 'platforms/app/1.0.0/environments');
  await shows(row(page, '/none').locator('[data-environment=staging]'), 'unset in staging');
  await inspect(page, 'secrets-comparison');
  for (const key of ['extra', 'mirror.password', 'token'])
    await control(page, `Pick ${key}`).check();
  await control(page, 'Copy from').selectOption('staging');
  await control(page, 'Copy to').selectOption('prod');
  await button(page, 'Copy 3 values').click();
  await shows(
    page.locator('.toast'),
    /Copied 1 value.*Not copied: extra.*mirror\.password\. A secret/,
  );

  await link(page, 'Values').click();
  await shows(row(page, '/db/password'), 'another platform owns this secret');
  expect(await row(page, '/db/password').locator('input, textarea').count()).toBe(0);
  expect(await button(page, 'Use the value itself: db.url').count()).toBe(0);
  await button(page, 'Override here: db.password').click();
  await shows(dialog(page), /value of core\.db.*will name app\.db/);
  await inspect(page, 'secrets-override');
  await button(dialog(page), 'Override').click();
  await shows(row(page, '/db/password'), /secret app\.db.*unset in the base/);
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  const { token, extra, mirror, db } = await revealed(admin, 'app@prod');
  expect([token, extra, mirror]).toEqual(['***app.token.unset***', undefined, undefined]);
  expect(db.password).toBe('***app.db.unset***');
});

it("completes the names of the platform's own secrets", async () => {
  const { admin, registry } = await serveSecrets();
  await registry.commit([secret('app@prod', 'token', PASSWORD)]);
  const page = await open(admin, 'platforms/app/1.0.0/text', ADMIN, [400]);
  await write(page, 'key: ');
  await page.keyboard.type('${{ sec');
  await page.getByRole('option', { name: /^secrets\.token/ }).waitFor();
  expect(await page.getByRole('listbox').getByRole('option').count()).toBe(1);
  await page.getByRole('option', { name: /^secrets\.token/ }).click();
  await shows(editor(page, 'Output'), '***app.token.unset***');
  await page.locator('.cm-lintRange-error').waitFor({ state: 'detached' });
});

it('gives a token the right to secrets, and keeps that of a grant', async () => {
  const { admin } = await serveSecrets();
  const page = await open(admin, 'tokens');
  await button(page, 'New token').click();
  await control(dialog(page), 'Name').fill('shop');
  await page.getByLabel('May read').fill('app');
  await shows(dialog(page), 'It may read app in the base alone, and change nothing');
  await page.getByLabel('May reveal the secrets of').fill('core');
  await shows(dialog(page).getByRole('status'), 'reveal the secrets of core');
  await inspect(page, 'secrets-rights');
  await button(dialog(page), 'Create').click();
  await shows(item(page, 'shop'), 'reveals secrets of core');

  await admin.put('/api/-/grants/ops', { claims: {}, read: ['app'], secrets: ['core'] });
  await page.goto(`${admin.url}/ui/grants`);
  await shows(item(page, 'ops'), 'reveals secrets of core');
  await page.getByRole('button', { name: /^Edit/ }).click();
  await page.getByLabel('May read').fill('solo');
  await button(dialog(page), 'Review').click();
  await confirm(page, 'Apply');
  expect((await admin.get('/api/-/grants')).body).toMatchObject([
    { read: ['solo'], secrets: ['core'] },
  ]);
});

it('proposes a guarded secret, and keeps it when that is amended and reopened', async () => {
  const { admin, registry } = await serveSecrets();
  await registry.putPolicy('prod', { platforms: '*', environments: ['prod'], approvals: 1 });
  const rights = { write: ['core'], environments: ['staging', 'prod'], overlaysOnly: true };
  const page = await open(
    admin,
    'platforms/core/1.0.0?environment=prod',
    await tokenFor(admin, 'ana', rights),
  );
  await button(page, 'Set core.db: db.password').click();
  await shows(item(dialog(page), /^staging/), 'Follows the base, whose values you may not list');
  expect(await dialog(page).getByRole('listitem').count()).toBe(2);
  await giveValue(page, 'Replace core.db in prod', PLANTED);
  await shows(dialog(page), 'needs 1 approval');
  await page.getByLabel('Name of the proposal').fill('rotate');
  await confirm(page, 'Propose', 'Rotate it');
  await shows(page.locator('.edit'), /the secret core\.db in prod.*its old value.*a new value/);
  await inspect(page, 'secrets-proposal');

  await take(page, 'Amend');
  await button(page, 'Review and send').click();
  await shows(dialog(page), 'the secret core.db in prod');
  await confirm(page, 'Send', 'Rotate it today');
  await shows(page.locator('main'), 'Rotate it today');
  await take(page, 'Abort');
  await take(page, 'Reopen');
  await take(page, 'Abort');
  await button(page, 'Reopen').waitFor();
  await take(page, 'Amend');
  await button(page, 'Review and send').click();
  await confirm(page, 'Send', 'Once more');
  expect(await heldBy(page)).not.toContain(PLANTED);

  await admin.approve('rotate');
  await admin.advance('rotate', 0);
  expect((await revealed(admin, 'app@prod')).db.password).toBe(PLANTED);
});
