import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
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
  write,
} from './support.js';

it('leads from an empty store to an output, saved exactly', async () => {
  const api = await serve();
  const page = await visit(api.url);
  await button(page, 'Load the example').waitFor();
  await inspect(page, 'welcome');
  await button(page, 'Create a platform').click();
  await page.keyboard.type('core');
  await inspect(page, 'new-platform');
  await page.keyboard.press('Enter');

  const exact = '{"10":9007199254740993,"2":2.0,"html":"<img src=x onerror=alert(1)>"}';
  await write(page, exact);
  await shows(editor(page, 'Output'), '"10": 9007199254740993,  "2": 2.0,');
  await page.keyboard.press('ControlOrMeta+S');
  await shows(dialog(page).locator('ins'), '/10: 9007199254740993');
  await confirm(page, 'Save', '<b>First</b>');
  expect((await api.get('/api/core/latest/output')).text).toBe(exact);

  await link(page, 'History').click();
  await shows(page.locator('summary'), '<b>First</b>');
  expect(await page.locator('main img, main b').count()).toBe(0);
});

it('loads the example, marks each value with its source, and follows a parent live', async () => {
  const api = await serve();
  const page = await visit(api.url);
  await button(page, 'Load the example').click();
  await link(page, 'Text').click();
  await shows(editor(page, 'Output'), '"retries": 3');
  expect(await page.locator('.origins .origin').allTextContents()).toEqual([
    ...Array(4).fill('core/1.0.0'),
    'core/1.1.0 *',
    'ios/2.0.0 *',
    'core/1.0.0',
    'core/1.1.0',
    ...Array(4).fill('core/1.0.0'),
    'ios/2.0.0',
  ]);
  await inspect(page, 'editor');

  await api.put('/api/core/1.2.0', { api: { retries: 9 } });
  await shows(editor(page, 'Output'), '"retries": 9');
  await api.put('/api/ios/2.0.0', { theirs: true });
  await shows(editor(page), '"theirs": true');
});

it('shows the impact on dependents before it saves', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/core`);
  await button(page, 'Add a version').click();
  await page.keyboard.type('1.2.0');
  await inspect(page, 'new-version');
  await button(page, 'Add').click();
  await link(page, 'Text').click();
  await shows(editor(page), '"weather": true');
  await write(page, '{"@extends": "core/1.1.0", "api": {"timeoutMs": 5000}}');
  await button(page, 'Review and save').click();

  const change = dialog(page).locator('details', { hasText: 'ios/2.0.0' });
  await shows(change.locator('del'), '/api/timeoutMs: 8000');
  await shows(change.locator('ins'), '/api/timeoutMs: 5000');
  await shows(dialog(page), 'core/latest move from core/1.1.0 to core/1.2.0');
  expect(String(await dialog(page).locator('.difference').allTextContents())).not.toContain(
    'android',
  );
  await shows(dialog(page), 'with no change: android/3.2.0');
  expect(api.registry.get('ios').api.timeoutMs).toBe(8000);
  await inspect(page, 'review');

  await confirm(page, 'Save', 'Fail faster');
  expect(api.registry.get('ios').api.timeoutMs).toBe(5000);
  expect((await api.registry.commits())[0].message).toBe('Fail faster');
  await link(page, 'Platforms').click();
  await page.getByRole('heading', { name: 'Platforms' }).waitFor();
});

it('completes a part, and reviews a spread item by item, with its warnings', async () => {
  const api = await serve({
    'core/1.0.0': { hosts: ['a'], timeoutMs: 1 },
    'app/1.0.0': { hosts: ['a'] },
  });
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0`, { refusals: [400] });
  await write(page, '');
  await page.keyboard.type('{"wait": {"@extends": "core#/ti');
  await page.getByRole('option', { name: /^\/timeoutMs/ }).click();
  await shows(editor(page, 'Output'), '"wait": 1');

  await write(page, '{"@extends": "core", "hosts": [{"@extends": "..."}, "b"], "timeoutMS": 2}');
  await button(page, 'Review and save').click();
  await shows(dialog(page).locator('.warning'), 'spell it "timeoutMs"');
  await shows(dialog(page).locator('ins').first(), '/hosts[1]: "b"');
  await inspect(page, 'warnings');
});

it('completes references, marks errors at their place, and refuses a cycle', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/core/1.1.0`, { refusals: [400] });
  await write(page, '{\n  "a": 1\n  "b": 2\n}');
  await shows(page.getByRole('alert'), 'line 3, column 3');
  await shows(page.locator('.cm-line', { has: page.locator('.cm-lintRange-error') }), '"b": 2');

  await write(page, '');
  await page.keyboard.type('{"@extends": "ios');
  await page.getByRole('option', { name: /^ios\/1\.0\.0/ }).waitFor();
  await inspect(page, 'completion');
  await page.getByRole('option', { name: /^ios\/latest/ }).click();
  await shows(page.locator('.cm-lintRange-error'), 'ios/latest');
  await shows(
    page.getByRole('alert'),
    'Circular dependency detected: core/1.1.0 -> ios/2.0.0 -> core/1.1.0',
  );
  await inspect(page, 'cycle');

  await button(page, 'Review and save').click();
  await shows(dialog(page).getByRole('alert'), 'Circular dependency detected');
  expect([await button(dialog(page), 'Save').isDisabled(), api.registry.revision]).toEqual([
    true,
    1,
  ]);
});

it.each([
  ['heard of live', false],
  ['found only on saving', true],
])('keeps the draft in a conflict that is %s', async (_, isCutOff) => {
  const api = await serveExample();
  const page = await visit(api.url, { refusals: [409] });
  // The request is left unanswered, as behind a proxy that holds streams back.
  if (isCutOff) await page.route('**/api/-/watch', () => {});
  await page.goto(`${api.url}/ui/platforms/web/1.0.0`);
  await write(page, '{\n  "by": "me"\n}');
  await api.put('/api/web/1.0.0', { by: 'them' });
  await button(page, isCutOff ? 'Review and save' : 'Choose the values').click();

  await shows(dialog(page), /Theirs"them"Mine"me"/);
  expect(api.registry.get('web')).toEqual({ by: 'them' });
  await inspect(page, 'conflict');
  await dialog(page).getByLabel('Mine').check();
  await button(page, 'Go on').click();
  if (!isCutOff) await button(page, 'Review and save').click();
  await shows(dialog(page).locator('del'), '"them"');
  await confirm(page, 'Save');
  expect(api.registry.get('web')).toEqual({ by: 'me' });
});

it('saves YAML with its comments, merged with a save made meanwhile', async () => {
  const api = await serve();
  await api.put('/api/core/1.0.0/source', 'a: 1 # one\n\nb: 2\n', {
    'content-type': 'application/yaml',
  });
  const page = await visit(`${api.url}/ui/platforms/core/1.0.0/text`);
  await shows(editor(page), '# one');
  await write(page, 'a: 5 # five\n\nb: 2\n');
  await shows(editor(page, 'Output'), '"a": 5');
  await api.registry.patch('core/1.0.0', { b: 6 });
  await shows(page.locator('.notice'), 'your draft has their changes now');
  await inspect(page, 'yaml');
  await button(page, 'Review and save').click();
  await confirm(page, 'Save', 'Five');
  await shows(editor(page), 'b: 6');
  expect((await api.registry.source('core')).text).toBe('a: 5 # five\n\nb: 6\n');
});
