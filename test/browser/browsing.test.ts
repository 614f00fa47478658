import { expect, it } from 'vitest';
import { eventually } from '../support/watch.js';
import {
  button,
  confirm,
  dialog,
  editor,
  inspect,
  link,
  serveExample,
  shows,
  visit,
} from './support.js';

it('searches, marks versions, and shows what a selector selects', async () => {
  const api = await serveExample();
  await api.put('/api/core/2.0.0-rc.1', {});
  await api.post('/api/core/versions', { version: '1.3.0' });
  await api.put('/api/-/recalls/slow', {
    platform: 'core',
    affected_versions: ['1.1.0'],
    reason: '',
  });
  const page = await visit(`${api.url}/ui/platforms`);
  await link(page, 'core').waitFor();
  await inspect(page, 'platforms');
  await page.getByRole('searchbox').fill('3.2');
  await eventually(() => page.locator('.rows .id').allTextContents()).toEqual(['android']);

  await page.goto(`${api.url}/ui/platforms/core`);
  await eventually(() => page.locator('.rows .badge').allTextContents()).toEqual([
    'pre-release',
    'unpublished',
    'recalled: slow',
  ]);
  await page.getByLabel('Range or version').fill('^1.0.0');
  await shows(page.locator('output'), 'selects core/1.0.0');
  await inspect(page, 'platform');
  await page.getByLabel('Range or version').fill('2.x');
  await shows(page.locator('output'), 'core/2.0.0-rc.1 is a pre-release');
  await page.getByLabel('Read it as').selectOption('floor');
  await page.getByLabel('Range or version').fill('v2.5');
  await shows(page.locator('output'), 'selects core/1.0.0');
});

it('draws the graph with its ranges, and a neighbourhood of a large one', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/graph?expand=core,ios,android,web`);
  await shows(page.locator('.react-flow__edge-text'), '~1.0.0');
  expect(await page.locator('.version-box').count()).toBe(6);
  await inspect(page, 'graph');

  const child = (_, n) => ({
    op: 'put',
    platform: `app${n}`,
    version: '1.0.0',
    content: { '@extends': 'core/^1.0.0' },
  });
  await api.registry.commit(Array.from({ length: 10_000 }, child));
  await shows(page.locator('main'), '9,964 more are not drawn');
  await link(page, 'core/1.1.0').click();
  await shows(page.locator('main'), '9,989 more versions not drawn');
  expect(await page.locator('.version-box').count()).toBe(16);
  await inspect(page, 'inheritance');
});

it('compares revisions from the history, and reverts', async () => {
  const api = await serveExample();
  await api.registry.put(
    'core/1.1.0',
    { '@extends': 'core/1.0.0', api: { retries: 50 } },
    { message: 'Retry harder', author: 'pipeline' },
  );
  const page = await visit(`${api.url}/ui/platforms/ios/2.0.0/history`);
  await page.getByText('Retry harder').click();
  await button(page, 'Undo this change…').waitFor();
  await inspect(page, 'history');
  await link(page, 'See how this output changed').click();
  await shows(editor(page, 'ios/2.0.0 at revision 1').locator('.cm-changedLine'), '"retries": 3');
  await shows(editor(page, 'ios/2.0.0 at revision 2').locator('.cm-changedLine'), '"retries": 50');
  await inspect(page, 'compare');

  await link(page, 'Audit log').click();
  await page.getByText('Retry harder').click();
  await button(page, 'Undo this change…').click();
  await shows(dialog(page), '12 outputs will change');
  await confirm(page, 'Undo');
  await page.getByText('Revert revision 2').waitFor();
  expect(api.registry.get('ios').api.retries).toBe(3);
  await inspect(page, 'log');
});

it('deletes a version and a platform, unless they are needed', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/core/1.0.0`, { refusals: [404, 409] });
  await button(page, 'Delete version').click();
  await shows(dialog(page).getByRole('alert'), 'ios/1.0.0');
  await inspect(page, 'refused-deletion');

  await page.goto(`${api.url}/ui/platforms/ios/1.0.0`);
  await button(page, 'Delete version').click();
  await confirm(page, 'Delete');
  await button(page, 'Delete platform').click();
  await confirm(page, 'Delete');
  await link(page, 'web').waitFor();
  expect(api.registry.list().map(({ name }) => name)).toEqual(['android', 'core', 'web']);
  await page.goto(`${api.url}/ui/platforms/ios`);
  await shows(page.getByRole('alert'), 'there is no platform "ios"');
  await inspect(page, 'missing');
});

it('gives snippets to copy, and remembers the theme', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/ios/2.0.0/use`);
  await page.getByLabel('Selector').fill('^2.0.0');
  await button(page, 'Copy: Read it').click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `curl '${api.url}/api/ios/%5E2.0.0/output'`,
  );
  await inspect(page, 'use');

  await page.getByRole('button', { name: /Switch to light/ }).click();
  await page.getByRole('button', { name: /Switch to dark/ }).click();
  await page.reload();
  await eventually(() => page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
    'rgb(16, 20, 22)',
  );
});

it('works on a narrow screen, by keyboard', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms`, { viewport: { width: 380, height: 800 } });
  await link(page, 'core').waitFor();
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await link(page, 'Audit log').waitFor();
  await inspect(page, 'narrow-menu');

  await link(page, 'ios/2.0.0').press('Enter');
  await link(page, 'Text').press('Enter');
  await shows(editor(page, 'Output'), 'Trailhead');
  await editor(page).press('Tab');
  expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe('Output');
  await button(page, 'Menu').press('Enter');
  await inspect(page, 'narrow-editor');
});

it('has an API page whose forms call the server', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/api-docs`);
  const card = page.locator('details', { hasText: 'Follow an output as it changes' });
  await card.locator('summary').click();
  await card.getByLabel(/^platform/).fill('ios');
  await button(card, 'Send').click();
  await shows(card.getByRole('status'), '"minimumOs":"17.0"');
  await inspect(page, 'api-docs');
});
