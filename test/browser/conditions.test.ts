import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, withProposals } from '../support/proposals.js';
import { secret } from '../support/secrets.js';
import { eventually } from '../support/watch.js';
import {
  button,
  byKeyboard,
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

const BROKEN = '>=4.3.0 <4.3.3';
const ATTRIBUTES = { country: 'text', os: 'version', plan: ['free', 'pro'] };

/** Each case is its tests and its value. */
const when = (...cases) => ({
  '@when': cases.map(([tests, value]) =>
    Object.fromEntries([
      ['if', tests],
      ['then', value],
    ]),
  ),
});
const otherwise = (value, ...cases) => ({ ...when(...cases), '@else': value });

const PRO = [{ plan: 'pro' }, 50];
const OLD = [{ os: '<16' }, 5];
const GERMAN = [{ country: ['DE', 'AT'] }, 'https://${{ region }}.example.de'];
const CORE = {
  region: 'eu',
  features: { offlineMaps: true },
  beta: { banner: when([{ reader: 'qa' }, 'Hello']) },
  uploads: otherwise(10, PRO, OLD),
  host: otherwise('https://example.com', GERMAN),
  limit: '${{ uploads }}',
};

async function serveCases(app = {}, options = {}) {
  const api = await serve({}, options);
  await api.put('/api/-/settings', { expressions: true, attributes: ATTRIBUTES });
  for (const name of ['staging', 'prod']) await api.put(`/api/-/environments/${name}`, {});
  await api.registry.put('core/1.0.0', CORE);
  await api.registry.put('ios/4.0.0', { '@extends': 'core', ...app });
  return api;
}

const open = (api, tab = '', id = 'ios/4.0.0') =>
  visit(`${api.url}/ui/platforms/${id}${tab}`, { refusals: [400, 409] });
const row = (page, pointer) => page.locator(`tr[data-pointer="${pointer}"]`);
const saved = async (api, id = 'ios/4.0.0') => JSON.parse((await api.registry.source(id)).text);
const overlay = async (api, name) => (await api.get(`/api/ios@${name}/overlay`)).body;
const tried = (page, name) => control(page.getByRole('group', { name: 'Try as' }), name);

/** A case is marked only once the preview has caught up with the last edit. */
const applies = (page, pointer, text) => shows(row(page, pointer).locator('.wins'), text);

async function enter(scope, name, text) {
  await control(scope, name).fill(text);
  await control(scope, name).press('Enter');
}

async function addCase(page, key, range, value) {
  await button(page, `Add a case: ${key}`).click();
  await control(dialog(page), 'version').fill(range);
  if (value !== undefined) await control(dialog(page), 'Value').fill(value);
  await button(dialog(page), 'Done').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

async function save(page) {
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
}

it('switches a feature off for some builds in production, and tells that in words everywhere', async () => {
  const api = await serveCases();
  const page = await open(api, '?environment=prod');
  const sentence = `false if version is ${BROKEN}`;
  await button(page, 'Add a case: features.offlineMaps').click();
  await dialog(page).locator('input[aria-label=version]:focus').waitFor();
  await page.keyboard.type(`${BROKEN}\n`);
  await shows(row(page, '/features/offlineMaps'), sentence);
  await applies(page, '/features/offlineMaps', /Otherwise.*true.*from core\/1.0.0/);
  await tried(page, 'version').fill('4.3.1');
  await applies(page, '/features/offlineMaps', sentence);
  expect(await page.locator('main').textContent()).not.toMatch(/@when|@else/);
  await inspect(page, 'conditions');

  await button(page, 'Review and save').click();
  for (const part of ['.difference', '.edit'])
    await shows(dialog(page).locator(part), `+ /features/offlineMaps, case 1: ${sentence}`);
  expect(await dialog(page).locator('del').count()).toBe(0);
  await inspect(page, 'conditions-review');
  await confirm(page, 'Save');
  expect(await overlay(api, 'prod')).toEqual({
    features: { offlineMaps: when([{ version: BROKEN }, false]) },
  });
  for (const [version, offlineMaps] of [
    ['4.3.1', false],
    ['4.3.3', true],
  ])
    expect((await api.get(`/api/ios@prod/${version}/output?match=floor`)).body.features).toEqual({
      offlineMaps,
    });

  await link(page, 'History of features.offlineMaps').click();
  await page.getByText(`true → ${sentence}; otherwise true`).click();
  await shows(page.locator('.patch'), `+ features.offlineMaps: ${sentence}`);
  await inspect(page, 'conditions-history');
  await link(page, 'See how this output changed').click();
  await shows(page.locator('main'), `"case 1, if version is ${BROKEN}": false`);

  await page.keyboard.press('ControlOrMeta+K');
  await dialog(page).getByRole('combobox').fill('4.3.3');
  await page.getByRole('option', { name: /features.offlineMaps \(case 1, version\)/ }).click();
  await shows(row(page, '/features/offlineMaps'), sentence);
});

it('builds, orders and removes cases by keyboard, over a value of its own', async () => {
  const api = await serveCases({ retries: 3 });
  const page = await open(api);
  await button(page, 'Add a case: retries').click();
  await enter(dialog(page), 'version', '=>4.3.0');
  await shows(dialog(page).getByRole('alert'), 'did you mean ">=4.3.0"?');
  await control(dialog(page), 'version').fill('>=4.3.0');
  for (let added = 0; added < 3; added++) await button(dialog(page), 'Add a test').click();
  await control(dialog(page), 'How to test country').selectOption('is not');
  await control(dialog(page), 'country').fill('DE, AT');
  await control(dialog(page), 'Test 3').selectOption('percent');
  await control(dialog(page), 'percent').fill('120');
  await button(dialog(page), 'Done').click();
  await shows(dialog(page).getByRole('alert'), 'a number from 0 to 100');
  await shows(dialog(page).getByRole('alert'), 'Give a value for plan');
  await inspect(page, 'conditions-dialog');
  await control(dialog(page), 'percent').fill('12.5');
  await control(dialog(page), 'pro').check();
  await enter(dialog(page), 'Value', '5');
  await applies(page, '/retries', 'Otherwise');
  await shows(
    row(page, '/retries'),
    '5 if version is >=4.3.0 and country is not DE or AT and reader is in the first 12.5% and plan is pro',
  );

  await addCase(page, 'retries', '<4', '1');
  await shows(row(page, '/retries'), /1 if version.*5 if version.*applies/);
  await byKeyboard(button(page, 'Move down case 1 of retries'), 'Enter');
  await shows(row(page, '/retries'), /5 if version.*1 if version.*applies/);
  await page.locator('[aria-label="Move down case 2 of retries"]:focus').waitFor();
  await byKeyboard(button(page, 'Edit case 1 of retries'), 'Enter');
  await enter(dialog(page), 'percent', '50');
  await shows(row(page, '/retries'), /first 50%.*applies/);
  await enter(page, 'retries, otherwise', '4');
  await applies(page, '/retries', 'Otherwise');
  await save(page);
  const tests = { version: '>=4.3.0', country: { not: ['DE', 'AT'] }, percent: 50, plan: 'pro' };
  expect((await saved(api)).retries).toEqual(otherwise(4, [tests, 5], [{ version: '<4' }, 1]));

  await byKeyboard(button(page, 'Remove case 1 of retries'), 'Enter');
  await page.locator('[aria-label="Add a case: retries"]:focus').waitFor();
  await shows(row(page, '/retries'), /^retries1 if version.*applies/);
  await byKeyboard(button(page, 'Remove case 1 of retries'), 'Enter');
  await control(page, 'retries').waitFor();
  await save(page);
  expect(await saved(api)).toEqual({ '@extends': 'core', retries: 4 });
});

it('keeps inherited cases, their placeholders and a part through every edit', async () => {
  const api = await serveCases({ area: { '@extends': 'core#/region' } });
  const page = await open(api);
  await shows(
    row(page, '/host'),
    /if country is DE or AT gives https:\/\/eu.example.de from core\/1.0.0/,
  );
  expect(await button(page, 'Edit case 1 of host').count()).toBe(0);
  await enter(page, 'host, otherwise', 'https://example.org');
  await addCase(page, 'area', '<4', 'us');
  await addCase(page, 'limit', '<4', '2');
  await addCase(page, 'uploads', '<4', '1');
  await shows(row(page, '/uploads'), /1 if version.*50 if plan is pro from core.*applies/);
  await button(page, 'Override here: beta.banner').click();
  await button(page, 'Back to inherited: beta.banner').waitFor();
  await save(page);
  const early = (value) => [{ version: '<4' }, value];
  expect(await saved(api)).toEqual({
    '@extends': 'core',
    area: otherwise('eu', early('us')),
    host: otherwise('https://example.org', GERMAN),
    limit: when(early('2')),
    uploads: when(early(1)),
    beta: { '@unset': ['banner'], ...CORE.beta },
  });

  await button(page, 'Remove case 1 of uploads').click();
  await button(page, 'Override here: uploads').waitFor();
  await button(page, 'Fall back on what is inherited for host').click();
  await shows(row(page, '/host'), /Otherwise.*from core/);
  await button(page, 'Remove case 1 of beta.banner').click();
  await shows(row(page, '/beta/banner'), 'removed');
  await save(page);
  const { uploads, host, beta } = await saved(api);
  expect({ uploads, host, beta }).toEqual({ host: when(GERMAN), beta: { '@unset': ['banner'] } });
});

it('tries the table as a reader, who may be in a rollout', async () => {
  const api = await serveCases();
  const page = await open(api, '?environment=staging');
  await applies(page, '/beta/banner', /Otherwise.*not set/);
  // The keys after an absent one still have their own sources.
  await control(page, 'region').fill('us');
  await shows(row(page, '/region'), 'over core/1.0.0');
  await shows(row(page, '/limit'), /Gives 10 .*core\/1.0.0/);
  await tried(page, 'os').fill('old');
  await page.getByText('This is no version.').waitFor();
  await tried(page, 'os').fill('15.2');
  await applies(page, '/uploads', '5 if os is <16');
  await tried(page, 'plan').selectOption('pro');
  await shows(row(page, '/limit'), 'Gives 50');
  await tried(page, 'country').fill('at');
  await applies(page, '/host', 'gives https://us.example.de');
  await tried(page, 'reader').fill('qa');
  await applies(page, '/beta/banner', 'Hello if reader is qa');
  await page.setViewportSize({ width: 390, height: 800 });
  await row(page, '/uploads').scrollIntoViewIfNeeded();
  await inspect(page, 'conditions-tried');
  await button(page, 'Clear').click();
  await applies(page, '/uploads', 'Otherwise');
  await save(page);

  const changes = [put('core/1.0.0', { ...CORE, uploads: otherwise(10, OLD, PRO) })];
  await withProposals(api).propose('order', changes, { stages: [{ readers: ['qa'] }] });
  await withProposals(api).advance('order', 0);
  await tried(page, 'reader').fill('qa');
  await shows(page.getByRole('status'), 'is in the rollout of order');
  await shows(row(page, '/uploads'), /5 if os.*50 if plan/);
  expect(await button(page, 'Add a case: uploads').count()).toBe(0);
  await link(page.getByRole('status'), 'order').click();
  await shows(
    page.locator('.edit'),
    /− \/uploads, case 1: 50 if plan is pro.*\+ \/uploads, case 1: 5 if os is <16/,
  );
  await inspect(page, 'conditions-proposal');
});

it('names the reader who would break a contract, at the row', async () => {
  const api = await serveCases();
  const schema = { properties: { host: { pattern: '^https:' } } };
  await api.put('/api/-/contracts/safe', { platform: 'ios', schema });
  const page = await open(api);
  await addCase(page, 'host', BROKEN, 'http://example.com');
  await shows(row(page, '/host').locator('.breach'), 'for a reader with version "4.3.0"');
  await inspect(page, 'conditions-breach');
  await button(page, 'Edit case 1 of host').click();
  await enter(dialog(page), 'Value', '${{ regoin }}');
  await shows(row(page, '/host').locator('.breach'), 'did you mean "region"?');
  await button(page, 'Edit case 1 of host').click();
  await enter(dialog(page), 'Value', 'https://${{ region }}');
  await shows(row(page, '/host'), /gives https:\/\/eu /);
  await row(page, '/host').locator('.breach').waitFor({ state: 'detached' });
});

it('compares and copies cases between environments', async () => {
  const api = await serveCases();
  const features = { offlineMaps: when([{ version: BROKEN }, false]) };
  const host = otherwise('https://example.org', GERMAN);
  await api.put('/api/ios@staging/overlay', { features, host });
  const page = await open(api, '/environments');
  await shows(
    row(page, '/features/offlineMaps').locator('.differs'),
    `false if version is ${BROKEN}`,
  );
  expect(await row(page, '/uploads').count()).toBe(0);
  await inspect(page, 'conditions-comparison');
  await control(page, 'Pick all differences that are shown').check();
  await button(page, 'Copy 2 values').click();
  await save(page);
  expect(await overlay(api, 'prod')).toEqual({ features, host });
});

it('asks whose cases to keep, when two people add one', async () => {
  const api = await serveCases();
  const page = await open(api);
  await button(page, 'Add a case: uploads').click();
  await control(dialog(page), 'version').fill('<4');
  const theirs = when([{ country: 'FR' }, 7]);
  await api.registry.patch('ios/4.0.0', { uploads: theirs });
  await shows(row(page, '/uploads'), '7 if country is FR');
  await enter(dialog(page), 'Value', '1');
  await button(page, 'Choose the values').click();
  await shows(dialog(page), /uploads.*Theirs7 if country is FR.*Mine1 if version is <4/);
  await dialog(page).getByLabel('Mine').check();
  await button(dialog(page), 'Go on').click();
  await shows(row(page, '/uploads'), /^uploads1 if version is <4.*applies/);

  await api.registry.patch('ios/4.0.0', { uploads: when([{ country: 'IT' }, 8]) });
  await button(page, 'Choose the values').click();
  await shows(dialog(page), /uploads \(cases\)Theirs8 if country is IT.*Mine1 if version is <4/);
  await inspect(page, 'conditions-clash');
});

it('sets and reveals a secret that only a case gives, and never writes its mask', async () => {
  const api = await serveCases({}, { adminToken: 'the-admin-token' });
  const key = otherwise('none', [{ plan: 'pro' }, '${{ secrets.key }}']);
  await api.post('/api/-/commits', { changes: [secret('ios', 'key', 'Zq7planted')] });
  await api.registry.patch('ios/4.0.0', { key });
  const page = await open(api, '?environment=prod');
  await signIn(page, 'the-admin-token');
  const reveal = row(page, '/key').getByRole('button', { name: /^Reveal/ });
  await reveal.click();
  await shows(row(page, '/key'), 'Only some readers get it');
  await tried(page, 'plan').selectOption('pro');
  await applies(page, '/key', 'if plan is pro');
  await reveal.click();
  await shows(row(page, '/key'), 'Zq7planted');
  await button(page, 'Override here: key').click();
  await save(page);
  expect(await overlay(api, 'prod')).toEqual({ key });
});

it('leads from a row to turning expressions on, and declares attributes', async () => {
  const api = await serve({ 'ios/4.0.0': { uploads: 10 } });
  const page = await open(api);
  await button(page, 'Add a case: uploads').click();
  await shows(dialog(page), 'expressions are off');
  await link(page, 'the Store page').click();
  await button(page, 'Turn on…').click();
  await confirm(page, 'Turn on');
  await button(page, 'Declare an attribute').click();
  await control(page, 'Name').fill('plan');
  await page.getByLabel('One of a list').check();
  await control(page, 'Values').fill('free, pro');
  await inspect(page, 'conditions-attribute');
  await api.put('/api/-/settings', { attributes: { country: 'text' } });
  await button(dialog(page), 'Review').click();
  await confirm(page, 'Save');
  await shows(page.getByRole('listitem'), /plan.*free or pro/);
  expect((await api.get('/api/-/settings')).body.attributes).toEqual({
    country: 'text',
    plan: ['free', 'pro'],
  });
  await inspect(page, 'conditions-store');

  await api.registry.put('ios/4.0.0', { uploads: otherwise(10, PRO) });
  await button(page, 'Delete country').click();
  await confirm(page, 'Delete');
  await button(page, 'Delete country').waitFor({ state: 'detached' });
  await button(page, 'Delete plan').click();
  await shows(
    dialog(page).getByRole('alert'),
    /ios\/4.0.0.*"plan" is no test or declared attribute/,
  );
});

it('keeps an attribute that another admin declares while a save is on its way', async () => {
  const api = await serve();
  await api.put('/api/-/settings', { expressions: true });
  const page = await visit(`${api.url}/ui/store`);
  await page.route('**/api/-/{settings,commits}*', async (route) => {
    const request = route.request();
    if (request.method() !== 'GET' && !request.url().includes('dryRun'))
      await api.put('/api/-/settings', { attributes: { country: 'text' } });
    await route.continue();
  });
  await button(page, 'Declare an attribute').click();
  await control(page, 'Name').fill('plan');
  await button(dialog(page), 'Review').click();
  await confirm(page, 'Save');
  expect((await api.get('/api/-/settings')).body).toMatchObject({
    expressions: true,
    attributes: { country: 'text', plan: 'text' },
  });
});

it('completes the tests of a case in the text, and marks a wrong one', async () => {
  const api = await serveCases();
  const page = await open(api, '/text');
  await page.getByText('What a reader with no context receives').waitFor();
  const [start, end] = ['{"a": {"@when": [{"if": {"', '": "DE"}, "then": 1}]}}'];
  await write(page, `${start}contry${end}`);
  await shows(page.getByRole('alert'), 'did you mean "country"?');
  await eventually(async () =>
    expect((await page.locator('.cm-lintRange-error').allTextContents()).join('')).toBe('"DE"'),
  );
  await write(page, start + end);
  for (const _ of end) await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('cou');
  await page.getByRole('option', { name: /^country/ }).click();
  await shows(editor(page), `${start}country${end}`);
  await page.getByRole('alert').waitFor({ state: 'detached' });
});
