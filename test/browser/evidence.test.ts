import { expect, it } from 'vitest';
import { startTarget } from '../support/prometheus.js';
import { put, withProposals } from '../support/proposals.js';
import { readerOf } from '../support/readers.js';
import {
  button,
  confirm,
  control,
  dialog,
  inspect,
  link,
  serveExample,
  shows,
  signIn,
  typeInto,
  visit,
} from './support.js';

const adminToken = 'the-admin-token';

it('makes a check and a canary, and shows the evidence as it arrives', async () => {
  const api = await serveExample({ adminToken, checksAllowPrivate: true });
  let ratio = 0.002;
  const target = await startTarget((response) =>
    response.end(
      JSON.stringify({
        status: 'success',
        data: { resultType: 'scalar', result: [0, String(ratio)] },
      }),
    ),
  );
  const page = await visit(`${api.url}/ui/checks`);
  await signIn(page, adminToken);
  await button(page, 'New check').click();
  const terms = {
    Name: 'errors',
    URL: target.url,
    Query: 'max(errors)',
    'Highest value that passes': '0.01',
    'Seconds between runs': '0.2',
    'Failures in a row that abort': '5',
    Headers: 'X-Key: hush',
  };
  for (const [label, text] of Object.entries(terms)) await control(dialog(page), label).fill(text);
  await inspect(page, 'new-check');
  await button(dialog(page), 'Save').click();
  await button(page, 'Try errors').click();
  await shows(page.getByRole('status'), 'pass at 0.002');
  expect([target.requests[0].headers['x-key'], await page.content()]).toEqual([
    'hush',
    expect.not.stringContaining('hush'),
  ]);

  await link(page, 'Policies').click();
  await button(page, 'New policy').click();
  await control(dialog(page), 'Name').fill('prod');
  await control(dialog(page), 'Environments').fill('prod');
  await control(dialog(page), 'Approvals').fill('0');
  await dialog(page).getByRole('checkbox', { name: 'errors' }).check();
  await inspect(page, 'new-canary');
  await button(dialog(page), 'Review').click();
  await confirm(page, 'Apply');
  expect(api.registry.policies()[0].canary).toEqual({
    percent: 5,
    readers: 1,
    holdSeconds: 600,
    proof: { readers: 1, checks: ['errors'], withinSeconds: 1800 },
  });

  const { token } = (
    await api.post('/api/-/tokens', { name: 'apps', read: '*', environments: '*' })
  ).body;
  const phone = readerOf(api.as(token), 'phone', { reference: 'ios@prod/latest' });
  await phone.read();
  await page.goto(`${api.url}/ui/platforms/ios/2.0.0`);
  await typeInto(control(page, 'minimumOs'), '18.0', 'Enter');
  await button(page, 'Review and save').click();
  await shows(dialog(page), 'it gets the least that its policies require');
  await control(dialog(page), 'Name of the proposal').fill('newer');
  await control(dialog(page), 'Go ahead by itself at').fill('2020-01-01T09:00');
  await confirm(page, 'Propose');

  const evidence = page.getByRole('region', { name: 'Evidence' });
  await shows(evidence, 'The rollout has picked phone');
  await shows(
    page.getByRole('status'),
    'for 1 reader in prod under the policy prod to run it for 1m (none has been sent it)',
  );
  await phone.read();
  await shows(evidence, 'Silent 1');
  await phone.report('applied');
  await shows(evidence, 'Applied 1');
  await shows(evidence, '0.002 (it must be at most 0.01)');
  await inspect(page, 'evidence');
  ratio = 0.2;
  await shows(
    page.locator('.notice.danger'),
    'the check errors failed 5 times in a row: its value is 0.2, over its max of 0.01',
  );
  await evidence.locator('circle.fail').first().waitFor();
});

it('says that an approval stood in for witnesses', async () => {
  const api = await serveExample();
  const { registry } = api;
  const stages = [{ percent: 5, proof: { readers: 1 } }];
  await withProposals(api).propose('p', [put('unread/1.0.0', {})], { stages });
  await withProposals(api).advance('p', 0);
  const page = await visit(`${api.url}/ui/proposals/p`);
  const evidence = page.getByRole('region', { name: 'Evidence' });
  await shows(evidence, 'unproven');
  expect(await evidence.innerText()).not.toContain('an approval stands in');
  await registry.approve('p', (await registry.proposal('p')).digest, { author: 'bo' });
  await shows(evidence, 'None could try it, so an approval stands in for them.');
  await inspect(page, 'evidence-by-approval');
});

it('gives a stage picks and a proof', async () => {
  const api = await serveExample();
  const page = await visit(`${api.url}/ui/platforms/ios/2.0.0`);
  await typeInto(control(page, 'minimumOs'), '18.0', 'Enter');
  await button(page, 'Review and save').click();
  await dialog(page)
    .getByRole('radio', { name: /Propose/ })
    .check();
  await control(dialog(page), 'Name of the proposal').fill('newer');
  await button(dialog(page), 'Add a stage').click();
  await dialog(page).getByText('Picks, proof and start of stage 1').click();
  for (const [label, text] of Object.entries({
    'Readers to pick': '2',
    'Witnesses that must run it': '2',
    'Minutes to prove it': '0.5',
  }))
    await control(dialog(page), label).fill(text);
  await inspect(page, 'stage-proof');
  await confirm(page, 'Propose');
  expect((await api.registry.proposal('newer')).stages).toEqual([
    { environments: ['staging'], percent: 0, count: 2, proof: { readers: 2, withinSeconds: 30 } },
  ]);
});
