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
  signIn,
  visit,
  write,
} from './support.js';

async function fillIn(page, fields) {
  for (const [label, text] of Object.entries(fields))
    await dialog(page).getByLabel(label, { exact: true }).fill(text);
}

it('recalls a version, and lifts the recall', async () => {
  const api = await serveExample();
  await api.put('/api/tv/1.0.0', { '@extends': 'core/1.1.0' });
  const page = await visit(`${api.url}/ui/recalls`);
  await page.getByText('No recalls').waitFor();
  await inspect(page, 'no-recalls');
  await button(page, 'New recall').click();
  await fillIn(page, {
    Name: 'retry-storm',
    Platform: 'core',
    'Affected versions': '>=1.1.0',
    Reason: 'Floods the API',
  });
  await inspect(page, 'new-recall');
  await button(page, 'Review').click();
  await shows(dialog(page), 'with no other to select: tv/1.0.0');
  await inspect(page, 'recall-review');
  await confirm(page, 'Apply');
  expect(api.registry.get('ios').api.retries).toBe(2);

  await button(page, 'Lift retry-storm').waitFor();
  await inspect(page, 'recalls');
  await button(page, 'Lift retry-storm').click();
  await confirm(page, 'Lift');
  expect(api.registry.get('ios').api.retries).toBe(3);
});

it('adds a contract, keeping the form when it is refused', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/contracts`, { refusals: [400] });
  await button(page, 'New contract').click();
  await fillIn(page, { Name: 'has-weather', Platform: 'ios' });
  await write(page, '{"properties": {"features": {"required": ["weather"]}}}', 'JSON Schema');
  await inspect(page, 'new-contract');
  await button(page, 'Review').click();
  await shows(dialog(page).getByRole('alert'), 'ios/1.0.0 would break the contract');
  await page.keyboard.press('Escape');
  await fillIn(page, { Range: '>=2.0.0' });
  await button(page, 'Review').click();
  await confirm(page, 'Apply');
  await button(page, 'Edit has-weather').waitFor();
  await inspect(page, 'contracts');
  expect((await api.put('/api/core/1.2.0', { features: {} })).body.code).toBe('contract_violation');
});

it('stays signed in when its first token ends open mode, and manages tokens', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/tokens`, { refusals: [401] });
  const create = async (fields, screen) => {
    await button(page, 'New token').click();
    if (fields['May write'])
      await page
        .getByLabel('What it is for')
        .selectOption('Changing shared values too, as CI does');
    await fillIn(page, fields);
    await inspect(page, screen);
    await button(page, 'Create').click();
    const secret = await page.locator('dialog pre').textContent();
    await button(page, `Revoke ${fields.Name}`).waitFor();
    await inspect(page, 'token-secret');
    await button(page, 'Done').click();
    return api.as(secret);
  };
  await create({ Name: 'ops' }, 'first-token');
  const pipeline = await create(
    { Name: 'ios-pipeline', 'May read': 'core', 'May write': 'ios' },
    'new-token',
  );
  expect((await pipeline.get('/api/schemas')).body.map(({ name }) => name)).toEqual([
    'core',
    'ios',
  ]);
  await inspect(page, 'tokens');

  await button(page, 'Revoke ios-pipeline').click();
  await button(dialog(page), 'Revoke').click();
  await button(page, 'Revoke ios-pipeline').waitFor({ state: 'detached' });
  expect((await pipeline.get('/api/schemas')).status).toBe(401);
});

it('signs in to a deep link, offers only what the token may do, and lapses with it', async () => {
  const api = await serveExample({ adminToken: 'the-admin-token' });
  const issue = async () =>
    (await api.post('/api/-/tokens', { name: 'ios-team', read: ['core'], write: ['ios'] })).body;
  const { id, token } = await issue();
  const page = await visit(`${api.url}/ui/platforms/core/1.1.0`, { refusals: [401] });
  await signIn(page, 'wrong');
  await shows(page.getByRole('alert'), 'unknown, expired or revoked');
  await inspect(page, 'sign-in');
  await signIn(page, token);
  await page.getByText('read-only').waitFor();
  await inspect(page, 'read-only');
  for (const control of [
    button(page, 'Review and save'),
    button(page, 'Delete version'),
    link(page, 'Tokens'),
  ]) {
    expect(await control.count()).toBe(0);
  }
  expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Strict' }]);
  expect(
    await page.evaluate(() => [document.cookie, localStorage.length, sessionStorage.length]),
  ).toEqual(['', 0, 0]);

  await page.goto(`${api.url}/ui/platforms/ios/2.0.0`);
  await write(page, '{"mine": 1}');
  await api.delete(`/api/-/tokens/${id}`);
  await shows(dialog(page), 'Sign in to go on');
  await signIn(page, (await issue()).token);
  await shows(editor(page), '"mine": 1');
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  expect((await api.registry.commits())[0].author).toBe('ios-team');

  await link(page, 'Platforms').click();
  await link(page, 'core').waitFor();
  expect(await button(page, 'Create a platform').count()).toBe(0);

  await button(page, 'Sign out').click();
  await page.getByRole('heading', { name: 'Sign in to Stemma' }).waitFor();
});

it('lists a lock, and says up front that a version is locked or recalled', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/locks`, { refusals: [409] });
  await button(page, 'New lock').click();
  await dialog(page).getByLabel('Name').fill('shipped');
  await dialog(page).getByLabel('Platform').fill('ios');
  await button(dialog(page), 'Review').click();
  await confirm(page, 'Apply');
  await shows(page.getByRole('listitem'), 'every version');
  await inspect(page, 'locks');

  await page.goto(`${api.url}/ui/platforms/ios/2.0.0`);
  await shows(page.locator('.draft-bar'), 'ios/2.0.0 is locked by shipped');
  expect(await page.locator('tbody input').count()).toBe(0);
  await api.registry.putRecall('bad', {
    platform: 'ios',
    affected_versions: ['2.0.0'],
    reason: 'It leaks',
  });
  await shows(page.locator('.notice'), 'recalled (It leaks)');
  await inspect(page, 'locked');
  await page.getByRole('radio', { name: 'prod' }).check();
  await page.locator('tbody input').first().waitFor();

  await api.post('/api/ios/versions', { version: '3.0.0' });
  await page.goto(`${api.url}/ui/platforms/ios/3.0.0/use`);
  await shows(page.locator('.notice'), 'ios/3.0.0 is not published yet');
  await page.getByLabel('Selector').fill('^9');
  await shows(page.locator('.notice'), 'An app would get an error');
});
