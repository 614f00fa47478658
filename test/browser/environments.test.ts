import { expect, it } from 'vitest';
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

it('switches environment, and adds, edits and deletes an overlay', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/ios/2.0.0/text`);
  await shows(editor(page, 'Output'), 'https://api.example.com');
  await write(page, '{"@extends": "core", "draft": 1}');
  await page.getByRole('radio', { name: 'staging' }).click();
  await shows(editor(page, 'Output'), /api\.staging\.example\.com.*"draft": 1/s);
  await inspect(page, 'environment-switch');
  await button(page, 'Discard your changes').click();
  await button(dialog(page), 'Discard').click();
  await link(page, 'core@staging').click();
  await page.waitForURL('**/core/1.1.0?environment=staging');
  await link(page, 'Text').click();
  await shows(editor(page), 'api.staging.example.com');

  await link(page, 'Environments').click();
  await button(page, 'New environment').click();
  await page.keyboard.type('prod-eu');
  await page.getByLabel('Parent').selectOption('prod');
  await button(page, 'Review').click();
  await confirm(page, 'Save', 'Open in Europe');
  await shows(page.locator('main'), 'under prod');
  await inspect(page, 'environments');

  await page.goto(`${api.url}/ui/platforms/ios`);
  await link(page, 'Add one for prod-eu').click();
  await write(page, '{"region": "eu"}');
  await shows(editor(page, 'Output'), /statusUrl.*"region": "eu"/s);
  await inspect(page, 'overlay');
  await button(page, 'Review and save').click();
  await shows(dialog(page), '2 outputs will change, reaching prod-eu');
  await confirm(page, 'Save', 'Name the region');
  expect(api.registry.get('ios@prod-eu/1.0.0').region).toBe('eu');

  await button(page, 'Delete overlay').click();
  await confirm(page, 'Delete', 'No longer');
  expect(api.registry.get('ios@prod-eu').region).toBeUndefined();
});
