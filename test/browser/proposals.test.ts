import { expect, it } from 'vitest';
import { withProposals } from '../support/proposals.js';
import {
  button,
  confirm,
  dialog,
  inspect,
  link,
  serveExample,
  shows,
  signIn,
  visit,
  write,
} from './support.js';

it('proposes a guarded save, which a second person approves, advances and aborts', async () => {
  const api = await serveExample({ adminToken: 'the-admin-token' });
  const issue = async (name) =>
    (await api.post('/api/-/tokens', { name, write: '*', environments: '*' })).body.token;

  const admin = await visit(`${api.url}/ui/policies`);
  await signIn(admin, 'the-admin-token');
  await button(admin, 'New policy').click();
  await dialog(admin)
    .getByRole('checkbox', { name: /Try each change/ })
    .uncheck();
  await dialog(admin).getByLabel('Name').fill('prod');
  await dialog(admin).getByLabel('Environments').fill('prod');
  await button(admin, 'Review').click();
  await confirm(admin, 'Apply');
  await shows(admin.getByRole('listitem'), '1 approval');
  await inspect(admin, 'policies');

  const author = await visit(`${api.url}/ui/platforms/core/1.1.0`);
  await signIn(author, await issue('author'));
  await write(author, '{"@extends": "core/1.0.0", "api": {"retries": 5}}');
  await button(author, 'Review and save').click();
  await shows(dialog(author), 'needs 1 approval under the policy prod');
  await author.getByLabel('Name of the proposal').fill('retry');
  await button(author, 'Add a stage').click();
  await button(author, 'Add a stage').click();
  await author.getByLabel('Percent of stage 2').fill('5');
  await inspect(author, 'propose');
  await confirm(author, 'Propose', 'Retry more');
  await shows(author.locator('[aria-current=step]'), 'Review');
  expect(await button(author, 'Approve').count()).toBe(0);

  const reviewer = await visit(`${api.url}/ui/proposals`);
  await signIn(reviewer, await issue('reviewer'));
  await reviewer.getByText('waits for you').waitFor();
  await inspect(reviewer, 'proposals');
  await link(reviewer, 'retry').click();
  await shows(reviewer.locator('.difference'), /guarded.*ios@prod\/2\.0\.0/);
  for (const action of ['Approve', 'Advance', 'Advance']) {
    await button(reviewer, action).click();
    await button(dialog(reviewer), action).click();
    await reviewer.getByRole('dialog').waitFor({ state: 'detached' });
    await shows(reviewer.locator('.live'), `Revision ${api.registry.revision}`);
    await shows(
      reviewer.locator('h1'),
      (await withProposals(api).show('retry')).stage ? /stage/ : 'open',
    );
  }
  await shows(author.locator('[aria-current=step]'), '5% in prod');
  const { etag } = (await api.get('/api/ios@staging/latest/output?reader=phone')).headers;
  await api.post('/api/ios@staging/latest/rejections', {
    reader: 'phone',
    etag,
    reason: '<b>Too many</b>',
  });
  await shows(reviewer.getByRole('listitem'), '<b>Too many</b>');
  await inspect(reviewer, 'proposal');

  await button(reviewer, 'Abort').click();
  await button(dialog(reviewer), 'Abort').click();
  await shows(author.locator('main'), 'aborted by reviewer');
  expect(api.registry.get('ios@staging').api.retries).toBe(3);
});
