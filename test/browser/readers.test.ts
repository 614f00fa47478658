import { expect, it } from 'vitest';
import { readerOf } from '../support/readers.js';
import {
  button,
  confirm,
  control,
  inspect,
  link,
  serveExample,
  shows,
  typeInto,
  visit,
} from './support.js';

it('says who has a change, who does not and why, and which app versions ask', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/ios`);
  await link(page, 'Readers').click();
  await shows(page.locator('.empty'), 'No readers yet');

  const named = (name, selector = 'latest') =>
    readerOf(api, name, { reference: `ios@prod/${selector}` });
  const [late, good, bad] = [named('late'), named('good'), named('z<b>bad</b>')];
  await late.read();
  await api.registry.put('ios@prod', { minimumOs: '18.0' });
  for (const each of [good, bad]) await each.read();
  await good.report('applied');
  await bad.report('refused', { reason: '<img src=x> is too new' });
  for (const version of ['2.3.7', '2.3.7', '2.10.0', '1.4.0'])
    await api.get(`/api/ios@prod/${version}/output?match=floor`);

  await shows(
    page.getByRole('status'),
    '1 of 3 live readers is up to date; 1 refuses what it was sent and 1 is behind.',
  );
  const rows = page.locator('li.reader');
  await shows(rows, '<img src=x> is too new');
  await shows(rows, 'late');
  expect(await rows.locator('.name').allTextContents()).toEqual(['z<b>bad</b>', 'late']);
  await page.getByRole('radio', { name: '7 days' }).check();
  await shows(page.locator('li.usage'), /2\.3\.7.*2 reads/);
  expect(await page.locator('li.usage .name').allTextContents()).toEqual([
    '2.10.0',
    '2.3.7',
    '2.0.0',
    '1.4.0',
  ]);
  await inspect(page, 'readers');

  await page.getByRole('radio', { name: 'Live', exact: true }).check();
  await shows(rows, 'good');
  await control(page, 'Environment').selectOption('staging');
  await shows(page.locator('.empty'), 'No readers yet');
});

it('shows the readers catching up after a save, and is no reader itself', async () => {
  const api = await serveExample();
  const phone = readerOf(api, 'phone', { reference: 'ios/latest', instance: '' });
  await phone.read();
  const page = await visit(`${api.url}/ui/platforms/ios/2.0.0`);
  await typeInto(control(page, 'minimumOs'), '18.0', 'Enter');
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  await shows(page.locator('.toast'), '0 of 1 live reader is up to date; 1 is behind.');
  await link(page, 'See who').waitFor();
  await phone.read();
  await shows(page.locator('.toast'), '1 of 1 live reader is up to date.');
  expect(await api.registry.usage()).toMatchObject([{ id: 'ios/2.0.0', reads: 2 }]);
});
