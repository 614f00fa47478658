// What one person types is kept, and the page says truly what has become of it.
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';
import {
  button,
  confirm,
  control,
  dialog,
  inspect,
  link,
  shows,
  typeInto,
  visit,
  write,
} from './support.js';

async function open(documents, path = 'app/1.0.0', options = {}) {
  const api = await serve(documents);
  await api.registry.commit(['staging', 'prod'].map((name) => ({ op: 'environment', name })));
  const page = await visit(`${api.url}/ui/platforms/${path}`, options);
  const unsaved = page.getByText('unsaved:');
  async function saved(id = 'app/1.0.0') {
    await button(page, 'Review and save').click();
    await confirm(page, 'Save');
    return JSON.parse((await api.registry.source(id)).text);
  }
  return { api, page, unsaved, saved };
}

it("puts a contract's refusal in plain words at its field", async () => {
  const { api, page } = await open(
    { 'app/1.0.0': { host: 'a.example', code: 'abc', tags: ['x'], must: 1 } },
    undefined,
    { refusals: [400] },
  );
  const properties = {
    host: { pattern: '\\.example$', description: 'A host of ours' },
    code: { minLength: 3 },
    must: { description: 'Apps crash without it' },
  };
  await api.registry.putContract('c', {
    platform: 'app',
    schema: { properties, required: ['must'] },
  });
  const row = (key) => page.locator(`tr[data-pointer="/${key}"]`);
  for (const [key, text, words] of [
    ['host', 'a.test', /It does not have the right form.*\(A host of ours\)/],
    ['code', 'ab', 'It must have at least 3 characters.'],
  ]) {
    await typeInto(control(page, key), text, 'Enter');
    await shows(row(key), words);
    expect(await control(page, key).inputValue()).toBe(text);
    await inspect(page, 'breach');
    await button(page, 'Undo').click();
  }
  await button(page, 'Remove must').click();
  await shows(row('must'), 'It is required (Apps crash without it).');
  expect(await page.locator('main').innerText()).not.toContain('#/');
});

it('has nothing unsaved in a version that is only listed', async () => {
  const { api, page, unsaved } = await open({ 'app/1.0.0': { n: 1 } }, 'app');
  await button(page, 'Add a version').click();
  await dialog(page).getByLabel('Version').fill('2.0.0');
  await button(dialog(page), 'Add').click();
  await button(page, 'Discard your changes').click();
  await button(dialog(page), 'Discard').click();
  await unsaved.waitFor({ state: 'detached' });
  await button(page, 'Review and save').click();
  await page.getByText('Nothing is changed yet.').waitFor();
  expect(api.registry.get('app')).toEqual({ n: 1 });
});

it('copies all that was ticked, under any filter, and leaves nothing where a key is not set', async () => {
  const { api, page, saved } = await open(
    { 'app/1.0.0': { one: 1, two: 1, kept: { k: 1 } } },
    'app/1.0.0/environments',
  );
  await api.registry.put('app@staging', { one: 2, two: 2 });
  await api.registry.put('app@prod', { only: { deep: { x: 1 } }, kept: { extra: 1 } });
  for (const key of ['one', 'two', 'only.deep.x', 'kept.extra']) {
    await page.getByLabel('Filter keys and values').fill(key);
    await control(page, `Pick ${key}`).check();
    await eventually(() => page.getByLabel(/^Pick \w+(\.|$)/).count()).toBe(1);
  }
  await button(page, 'Copy 4 values').click();
  expect(await saved('app@prod/overlay')).toEqual({ one: 2, two: 2 });
});

it('keeps what was typed, and restores it on Escape', async () => {
  const { page, unsaved, saved } = await open(
    { 'app/1.0.0': { city: 'Paris', n: 5, quick: 1 } },
    'app',
  );
  await link(page, '1.0.0').click();
  await page.getByLabel('Filter keys and values').fill('paris');
  await control(page, 'n').waitFor({ state: 'detached' });
  await typeInto(control(page, 'city'), 'Ro');
  await button(page, 'Take back: city').waitFor();
  await page.keyboard.type('me');
  await page.keyboard.press('Enter');
  await page.getByLabel('Filter keys and values').fill('');

  await typeInto(control(page, 'n'), '1');
  await button(page, 'Take back: n').waitFor();
  await page.keyboard.type(',000');
  await page.keyboard.press('Escape');
  await button(page, 'Take back: n').waitFor({ state: 'detached' });

  await button(page, 'Add a key').click();
  await dialog(page).getByLabel('Key').fill('typed');
  await control(dialog(page), 'Value').fill('30');
  await control(dialog(page), 'Type').focus();
  await control(dialog(page), 'Type').selectOption('Number');
  await button(dialog(page), 'Add').click();

  await typeInto(control(page, 'quick'), '2');
  await page.goBack();
  await page.goForward();
  await unsaved.waitFor();
  expect(await saved()).toEqual({ city: 'Rome', n: 5, quick: 2, typed: 30 });
});

it('goes on following a parent: by a spread, by taking an edit back, and after two flips', async () => {
  const part = { '@extends': 'core#/port' };
  const { page, unsaved, saved } = await open({
    'core/1.0.0': { list: ['a'], on: true, port: 80 },
    'app/1.0.0': { '@extends': 'core', edited: part, removed: part },
  });
  await control(page, 'on').click();
  await unsaved.waitFor();
  await page.reload();
  await control(page, 'on').click();
  await unsaved.waitFor({ state: 'detached' });

  await typeInto(control(page, 'edited'), '81', 'Enter');
  await button(page, 'Remove removed').click();
  for (const key of ['removed', 'edited']) await button(page, `Take back: ${key}`).click();
  await unsaved.waitFor({ state: 'detached' });

  await page.getByRole('button', { name: 'Edit list' }).click();
  await button(dialog(page), 'Add an item').click();
  await page.keyboard.type('b');
  await button(page, 'Done').click();
  expect(await saved()).toEqual({
    '@extends': 'core',
    edited: part,
    removed: part,
    list: [{ '@extends': '...' }, 'b'],
  });
});

it('keeps the trouble of a draft where it is', async () => {
  const { api, page, saved } = await open(
    { 'app/1.0.0': { n: 1 } },
    'app/1.0.0?environment=staging',
  );
  await write(page, '{"broken": ');
  await link(page, 'Values').click();
  await page.getByRole('radio', { name: 'Base' }).check();
  await typeInto(control(page, 'n'), '2', 'Enter');
  await shows(page.getByRole('alert'), 'app@staging');
  expect(await link(page, 'Mend it in the text').getAttribute('href')).toContain(
    'environment=staging',
  );

  await api.registry.deleteEnvironment('staging');
  await shows(page.locator('.notice'), 'its environment was deleted');
  await inspect(page, 'stranded');
  expect(await saved()).toEqual({ n: 2 });
});

it('tells the truth while the server is away, and when an answer is lost', async () => {
  const { api, page, unsaved } = await open({ 'app/1.0.0': { n: 1 } }, undefined, {
    refusals: [0],
  });
  await control(page, 'n').waitFor();
  await page.waitForLoadState('load');
  await eventually(() => page.workers()).toHaveLength(1);
  await page.route('**/api/**', (route) => route.abort());
  await typeInto(control(page, 'n'), '2', 'Enter');
  await shows(page.getByRole('alert'), 'cannot reach');
  expect(await control(page, 'n').inputValue()).toBe('2');
  await page.unroute('**/api/**');

  await button(page, 'Review and save').click();
  await shows(dialog(page), 'will change');
  await page.route(/\/commits\??$/, (route) => route.fetch().then(() => route.abort()));
  await dialog(page).getByLabel('Message').fill('Two');
  await button(dialog(page), 'Save').click();
  await page.getByText('Nothing is left to save: the store has app/1.0.0').waitFor();
  expect([api.registry.get('app'), await unsaved.count()]).toEqual([{ n: 2 }, 0]);
});

it('keeps Save in view on a phone, with room for a finger', async () => {
  const many = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`k${n}`, n]));
  const { page, unsaved } = await open({ 'app/1.0.0': many }, undefined, {
    viewport: { width: 390, height: 700 },
  });
  await control(page, 'k39').fill('7');
  await unsaved.waitFor();
  const { y, height } = await button(page, 'Review and save').boundingBox();
  expect(y >= 0 && y + height <= 700).toBe(true);
  for (const target of [
    button(page, 'Review and save'),
    button(page, 'Remove k39'),
    control(page, 'k39'),
  ])
    expect((await target.boundingBox()).height).toBeGreaterThanOrEqual(44);
  await inspect(page, 'phone');
});
