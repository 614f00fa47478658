import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';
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

const CORE = {
  region: 'us',
  api: { url: 'https://${{ region }}.example.com', timeoutMs: 8000 },
  upload: { timeoutMs: '${{ api.timeoutMs }}', retries: 3, isOn: true },
  isLive: false,
  mirror: '${{ api }}',
  hosts: ['${{ region }}.a', '$${{ b }}'],
  spares: '${{ hosts }}',
  hint: 'Write $${{ region }}',
};

async function serveFilled(core = CORE, options = {}) {
  const api = await serve({}, options);
  await api.put('/api/-/settings', { expressions: true });
  await api.registry.put('core/1.0.0', core);
  await api.registry.put('app/1.0.0', { '@extends': 'core', region: 'eu' });
  return api;
}

const open = (api, tab = '') =>
  visit(`${api.url}/ui/platforms/app/1.0.0${tab}`, { refusals: [400] });
const row = (page, pointer) => page.locator(`tr[data-pointer="${pointer}"]`);
const focused = (page, pointer) => page.locator(`tr[data-pointer="${pointer}"]:focus`).waitFor();
const saved = async (api, id = 'app/1.0.0') => JSON.parse((await api.registry.source(id)).text);

async function enter(page, name, text) {
  await control(page, name).fill(text);
  await control(page, name).press('Enter');
}

async function save(page) {
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
}

it('shows a template with what it gives, and edits the template', async () => {
  const api = await serveFilled();
  const page = await open(api);
  await shows(row(page, '/api/url'), 'Gives https://eu.example.com');
  expect(await control(page, 'api.url').inputValue()).toBe(CORE.api.url);
  await shows(row(page, '/mirror/timeoutMs'), /8000.*From the placeholder of mirror/);
  expect(await row(page, '/mirror/timeoutMs').locator('input, .row-actions').count()).toBe(0);
  expect(await button(page, 'Add a key to mirror').count()).toBe(0);
  await inspect(page, 'placeholders');

  await enter(page, 'api.url', 'https://${{ region }}.example.org');
  await shows(row(page, '/mirror/url'), 'https://eu.example.org');
  await enter(page, 'hint', 'Type $${{ region }}');
  await shows(row(page, '/hint'), 'Gives Type ${{ region }}');
  for (const key of ['upload.timeoutMs', 'mirror', 'spares'])
    await button(page, `Override here: ${key}`).click();
  await page.getByRole('button', { name: /^Edit hosts/ }).click();
  await button(dialog(page), 'Add an item').click();
  await page.keyboard.type('${{ region }}.c\n');
  await shows(row(page, '/spares'), 'Gives eu.a, ${{ b }}, eu.c');

  await button(page, 'Add a key').click();
  await page.keyboard.type('mirror.more\n');
  await shows(dialog(page).getByRole('alert'), '"mirror" comes from a placeholder');
  await button(dialog(page), 'Cancel').click();

  await save(page);
  expect(await saved(api)).toEqual({
    '@extends': 'core',
    region: 'eu',
    api: { url: 'https://${{ region }}.example.org' },
    hint: 'Type $${{ region }}',
    upload: { timeoutMs: '${{ api.timeoutMs }}' },
    mirror: '${{ api }}',
    spares: '${{ hosts }}',
    hosts: [{ '@extends': '...' }, '${{ region }}.c'],
  });
});

it('turns a value of any type into a placeholder, and back', async () => {
  const api = await serveFilled();
  const page = await open(api);
  await control(page, 'upload.retries').fill('${{ api.timeoutMs }}');
  await shows(row(page, '/upload/retries'), 'Gives 8000');
  // The pause has taken it, and the field is still being typed in.
  await page.keyboard.type('0');
  await shows(row(page, '/upload/retries'), 'Gives 80000');
  await page.keyboard.press('Backspace');
  await enter(page, 'upload.timeoutMs', '500');

  await button(page, 'Use a placeholder: upload.isOn').click();
  await page.keyboard.type('isL');
  await dialog(page).locator('option[value=isLive]').waitFor({ state: 'attached' });
  await page.keyboard.type('ive');
  await shows(dialog(page), '${{ isLive }} gives false');
  await inspect(page, 'placeholders-dialog');
  await button(dialog(page), 'Done').click();
  await shows(row(page, '/upload/isOn'), 'Gives false');

  await button(page, 'Use the value itself: spares').click();
  await button(page, 'Use the value itself: mirror').click();
  await enter(page, 'mirror.timeoutMs', '1');
  await save(page);
  expect(await saved(api)).toMatchObject({
    upload: { retries: '${{ api.timeoutMs }}', timeoutMs: 500, isOn: '${{ isLive }}' },
    spares: ['eu.a', '$${{ b }}'],
    mirror: { url: 'https://eu.example.com', timeoutMs: 1 },
  });
});

it('refuses a bad placeholder at its field, and lets it be mended there', async () => {
  const api = await serveFilled();
  const page = await open(api);
  await enter(page, 'upload.retries', '${{ api.timeoutMs');
  await shows(row(page, '/upload/retries').getByRole('alert'), 'has no closing "}}"');
  await enter(page, 'upload.retries', '${{ api.timeoutMS }}');
  await shows(row(page, '/upload/retries'), 'did you mean "api.timeoutMs"?');
  await inspect(page, 'placeholders-refused');
  await enter(page, 'upload.retries', '3');
  await page.getByText('unsaved:').waitFor({ state: 'detached' });

  await enter(page, 'api.timeoutMs', '${{ upload.timeoutMs }}');
  for (const pointer of ['/api/timeoutMs', '/upload/timeoutMs'])
    await shows(row(page, pointer), 'This placeholder depends on itself');
  await enter(page, 'api.timeoutMs', '8000');

  for (const [item, result] of [
    ['${{ regoin }}', 'did you mean "region"?'],
    ['${{ region }}', 'Gives eu.a, ${{ b }}, eu'],
  ]) {
    await page.getByRole('button', { name: /^Edit hosts/ }).click();
    if (item.includes('regoin')) await button(dialog(page), 'Add an item').click();
    await enter(page, 'hosts, item 3', item);
    await shows(row(page, '/hosts'), result);
  }
});

it('leads to a key that is near, filtered out, or collapsed and far away', async () => {
  const many = Object.fromEntries(Array.from({ length: 400 }, (_, at) => [`key${at}`, at]));
  const url = '${{ region }}/${{ far.list.1 }}';
  const api = await serveFilled({ region: 'us', url, ...many, far: { ...many, list: [1, 2] } });
  const page = await open(api);
  await button(page, 'Go to region').click();
  await focused(page, '/region');

  await button(page, 'Go to far.list.1').click();
  await focused(page, '/far/list');
  await inspect(page, 'placeholders-reached');
  await button(page, 'Go to region').click();
  await focused(page, '/region');

  await page.getByRole('searchbox').fill('${{');
  await row(page, '/region').waitFor({ state: 'detached' });
  await button(page, 'Go to region').click();
  await focused(page, '/region');
  await page.getByRole('searchbox').fill('');
  await row(page, '/key0').waitFor();
});

it('copies a template between environments, and never what it gave', async () => {
  const api = await serveFilled();
  for (const name of ['staging', 'prod']) await api.put(`/api/-/environments/${name}`, {});
  const copied = { hint: 'Or $${{ region }}', upload: { retries: '${{ api.timeoutMs }}' } };
  await api.put('/api/app@staging/overlay', { region: 'test', ...copied });
  const page = await open(api, '/environments');
  await shows(row(page, '/api/url'), 'Gives https://test.example.com');
  await inspect(page, 'placeholders-comparison');
  for (const key of ['hint', 'upload.retries', 'api.url', 'mirror.url'])
    await control(page, `Pick ${key}`).check();
  await button(page, 'Copy 4 values').click();
  await page.getByText(/Copied 2 values.*Not copied: api.url, mirror.url/).waitFor();
  await save(page);
  expect((await api.get('/api/app@prod/overlay')).body).toEqual(copied);
});

it.each([
  ['JSON', '{"@extends": "core", "to": "', (value) => `{"@extends": "core", "to": "${value}"}`],
  ['YAML', "'@extends': core\nto: ", (value) => `'@extends': core\nto: ${value}\n`],
])('completes a placeholder in %s, and marks a wrong one', async (format, start, document) => {
  const api = await serveFilled();
  const page = await open(api, '/text');
  const option = (name) => page.getByRole('option', { name });
  await shows(editor(page, 'Output'), 'eu.example.com');
  await write(page, document(''));
  await page.keyboard.press('ControlOrMeta+Home');
  for (const _ of start) await page.keyboard.press('ArrowRight');
  await page.keyboard.type('${{ ap');
  await option(/^api/).click();
  await page.keyboard.type('.');
  await option(/^api.timeoutMs/).waitFor();
  await inspect(page, `placeholders-completion-${format}`);
  await option(/^api.url/).click();
  await shows(editor(page, 'Output'), '"to": "https://us.example.com"');
  await page.keyboard.type('?${{ region |');
  await option(/^url/).click();
  await shows(editor(page), '${{ api.url }}?${{ region | url }}');
  await shows(editor(page, 'Output'), '"to": "https://us.example.com?us"');

  const marked = async () => (await page.locator('.cm-lintRange-error').allTextContents()).join('');
  for (const [wrong, reason] of [
    ['${{ regoin }}', 'did you mean "region"?'],
    ['${{ region', 'has no closing'],
  ]) {
    await write(page, document(`\${{ region }}-${wrong}`));
    await shows(page.getByRole('alert'), reason);
    await eventually(async () => expect(await marked()).toBe(wrong));
  }
  // The circle starts in core, where api.url uses region.
  await write(page, document('x').replace('to', 'region').replace(/\bx\b/, '${{ api.url }}'));
  await shows(page.getByRole('alert'), 'depends on itself');
  await eventually(async () => expect(await marked()).toBe('${{ api.url }}'));
  await inspect(page, `placeholders-marked-${format}`);
});

it("marks a saved placeholder that an overlay's draft breaks", async () => {
  const api = await serveFilled();
  await api.put('/api/-/environments/prod', {});
  await api.registry.put('app/1.0.0', { region: 'eu', url: '${{ region }}' });
  const page = await open(api, '?environment=prod');
  await button(page, 'Remove region').click();
  await shows(row(page, '/url'), 'has no key "region"');
  await page.goto(`${api.url}/ui/platforms/app/1.0.0/text`);
  await shows(page.locator('.cm-lintRange-error'), '${{ region }}');
});

it('shows a reader templates and their values, and no settings', async () => {
  const api = await serveFilled(CORE, { adminToken: 'the-admin-token' });
  const { token } = (await api.post('/api/-/tokens', { name: 'reader', read: '*' })).body;
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0`, { refusals: [401] });
  await signIn(page, token);
  await shows(row(page, '/api/url'), `${CORE.api.url}Gives https://eu.example.com`);
  expect(await page.getByRole('button', { name: /^Use / }).count()).toBe(0);
  await button(row(page, '/mirror'), 'Go to api').click();
  await focused(page, '/api');
  await page.goto(`${api.url}/ui/store`);
  await page.getByText('This page is for admins').waitFor();
});

it('treats the braces as text while expressions are off, and says so', async () => {
  const api = await serve({ 'app/1.0.0': { region: 'eu', url: '${{ region }}' } });
  const page = await open(api);
  expect(await control(page, 'url').inputValue()).toBe('${{ region }}');
  expect(await page.getByRole('button', { name: /placeholder|^Go to/ }).count()).toBe(0);
  await enter(page, 'url', '${{ open');
  await button(page, 'Review and save').click();
  await shows(dialog(page).locator('.warning'), 'since expressions are off');
  await confirm(page, 'Save');
  expect(api.registry.get('app').url).toBe('${{ open');
});

it('lets an admin turn expressions on after a dry run, and undo that', async () => {
  const api = await serve(
    { 'app/1.0.0': { region: 'eu', url: '${{ regoin }}' } },
    { adminToken: 'the-admin-token' },
  );
  const attributes = { country: 'text' };
  const page = await visit(`${api.url}/ui/store`, { refusals: [400, 401] });
  await signIn(page, 'the-admin-token');
  await button(page, 'Turn on…').waitFor();
  await inspect(page, 'store');
  await button(page, 'Turn on…').click();
  await shows(dialog(page).getByRole('alert'), 'did you mean "region"?');
  expect(await button(dialog(page), 'Turn on').isDisabled()).toBe(true);

  await api.registry.put('app/1.0.0', { region: 'eu', url: '${{ region }}' });
  await shows(dialog(page).locator('.difference ins'), '/url: "eu"');
  await shows(dialog(page).locator('.edit'), '/expressions: true');
  await inspect(page, 'store-review');
  await confirm(page, 'Turn on', 'Use placeholders');
  expect(api.registry.get('app').url).toBe('eu');

  await link(page, 'Audit log').click();
  await page.getByText('Use placeholders').click();
  await button(page, 'Undo this change…').click();
  await shows(dialog(page).locator('.warning'), 'since expressions are off');
  await shows(dialog(page).locator('.edit'), /the settings of the store.*expressions: false/);
  await inspect(page, 'store-undo');
  await confirm(page, 'Undo');
  await shows(page.locator('.gist'), 'Settings: expressions true → false');
  await shows(page.locator('.gist'), 'Settings: expressions false → true');
  await inspect(page, 'store-log');

  await api.put('/api/-/settings', { attributes });
  await page.goto(`${api.url}/ui/store`);
  await button(page, 'Turn on…').click();
  await confirm(page, 'Turn on');
  expect((await api.get('/api/-/settings')).body).toEqual({ expressions: true, attributes });
});
