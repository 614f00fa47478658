import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';
import {
  agreeByKeyboard,
  button,
  byKeyboard,
  confirm,
  control,
  dialog,
  editor,
  inspect,
  link,
  serveExample,
  serveIngress,
  shows,
  signIn,
  typeInto,
  visit,
  write,
} from './support.js';

it('keeps a draft over a reload, a lapsed session and a save by someone else, until signing out', async (context) => {
  const api = await serveIngress(context, { adminToken: 'key' });
  const issue = async (name) =>
    (await api.post('/api/-/tokens', { name, write: '*', environments: '*' })).body;
  const first = await issue('ana');
  const page = await visit(
    `${api.url}/ui/platforms/aws/latest?environment=prod&find=controller.replicaCount`,
    { refusals: [401] },
  );
  const replicas = control(page, 'controller.replicaCount');
  await signIn(page, first.token);
  await typeInto(replicas, '7');
  await page.getByText('unsaved: aws@prod').waitFor();
  await page.reload();
  await eventually(() => replicas.inputValue()).toBe('7');

  await api.delete(`/api/-/tokens/${first.id}`);
  await page.goto(api.url);
  await api.registry.patch('aws@prod', { controller: { minReadySeconds: 30 } });
  await signIn(page, (await issue('ana')).token);
  await link(page.getByRole('region', { name: 'Your unsaved changes' }), 'aws@prod').waitFor();
  await inspect(page, 'home-drafts');
  await byKeyboard(link(page, 'aws@prod'), 'Enter');
  await shows(page.locator('.notice'), 'your draft has their changes now');
  await page.keyboard.press('ControlOrMeta+S');
  await agreeByKeyboard(page, 'Save');
  expect((await api.get('/api/aws@prod/overlay')).body).toEqual({
    controller: { replicaCount: 7, minReadySeconds: 30 },
  });

  await write(page, '{"secret": 1}');
  await button(page, 'Sign out').click();
  await button(dialog(page), 'Discard and sign out').click();
  await page.getByRole('heading', { name: 'Sign in to Stemma' }).waitFor();
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

it('keeps a draft when one leaves its page, and when its version is deleted or appears', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/web/1.0.0`, { refusals: [404] });
  await write(page, '{"mine": 1}');
  await link(page, 'Graph').click();
  await page.waitForURL('**/graph');
  await page.goBack();
  await api.delete('/api/web');
  await shows(page.getByRole('alert'), 'does not exist');
  await shows(editor(page), '"mine": 1');

  await page.goto(`${api.url}/ui/platforms/ios/3.0.0`);
  await write(page, '{"mine": 2}');
  await api.put('/api/ios/3.0.0', { theirs: 1 });
  await shows(editor(page), /(?=.*"mine": 2)(?=.*"theirs": 1)/);
  await button(page, 'Discard your changes').click();
  await button(dialog(page), 'Discard').click();
  await shows(editor(page), '"theirs": 1');
});

it('merges several drafts with changes by someone else, each from its own base', async () => {
  const api = await serve({ 'app/1.0.0': { a: 1, b: 1 } });
  await api.registry.putEnvironment('prod');
  await api.registry.put('app@prod', { c: 1 });
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0/environments`);
  await page.getByLabel('Only differences').uncheck();
  const set = async (label, text, unsaved) => {
    await typeInto(control(page, label), text, 'Enter');
    await page.getByText(`unsaved: ${unsaved}`).waitFor();
  };
  await set('a in Base', '2', 'app/1.0.0');
  await set('c in prod', '2', 'app/1.0.0, app@prod');
  await api.registry.patch('app/1.0.0', { b: 2 });
  await shows(page.locator('.notice'), 'has their changes now');
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  expect(api.registry.get('app@prod')).toEqual({ a: 2, b: 2, c: 2 });

  await set('a in Base', '3', 'app/1.0.0');
  await api.registry.patch('app@prod', { c: 9 });
  await api.registry.patch('app/1.0.0', { b: 3 });
  await eventually(() => control(page, 'c in prod').inputValue()).toBe('9');
  // From the older base, this would look like no change at all.
  await set('c in prod', '2', 'app/1.0.0, app@prod');
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  expect(api.registry.get('app@prod')).toEqual({ a: 3, b: 3, c: 2 });
});

it('asks before a reload only if the browser has no room for the draft', async () => {
  const api = await serve({ 'app/1.0.0': {} });
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0`);
  await page.evaluate(() => {
    for (let size = 2 ** 22, n = 0; size >= 1; n++) {
      try {
        localStorage.setItem(n, 'x'.repeat(size));
      } catch {
        size /= 2;
      }
    }
  });
  await write(page, '{"mine": 1}');
  const asked = page.waitForEvent('dialog');
  await page.evaluate(() => void setTimeout(() => location.reload()));
  await (await asked).dismiss();
  await shows(editor(page), '"mine": 1');
});

it.for([
  [
    'recall',
    { Name: 'bad', Platform: 'chart', 'Affected versions': '4.x.y.z', Reason: 'It leaks' },
  ],
  ['contract', { Name: 'sane', Platform: 'chart', Range: '>>4', Environments: 'prod' }],
])(
  'keeps what was typed in the %s form after an error and a commit',
  async ([kind, fields], context) => {
    const api = await serveIngress(context);
    const page = await visit(`${api.url}/ui/${kind}s`, { refusals: [400] });
    await byKeyboard(button(page, `New ${kind}`), 'Enter');
    for (const [label, text] of Object.entries(fields))
      await typeInto(control(dialog(page), label), text);
    await page.keyboard.press('Enter');
    await dialog(page).getByRole('alert').waitFor();
    await api.put('/api/other/1.0.0', {});
    await shows(page.locator('.live'), `Revision ${api.registry.revision}`);
    await page.keyboard.press('Escape');
    for (const [label, text] of Object.entries(fields))
      expect(await control(dialog(page), label).inputValue()).toBe(text);
  },
);

it('reads again what was on its way when a commit landed', async () => {
  const api = await serve({ 'app/1.0.0': { n: 1 } });
  const page = await visit(api.url);
  await page.route(
    '**/annotated',
    async (route) => {
      const response = await route.fetch();
      await api.registry.put('app/1.0.0', { n: 2 });
      await shows(page.locator('.live'), 'Revision 2');
      await route.fulfill({ response });
    },
    { times: 1 },
  );
  await link(page, 'app').click();
  await link(page, '1.0.0').click();
  await eventually(() => control(page, 'n').inputValue()).toBe('2');
});
