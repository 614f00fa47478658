import { expect, it } from 'vitest';
import { put, serveForProposals, serveOneAmongThousands } from '../support/proposals.js';
import {
  button,
  confirm,
  control,
  dialog,
  inspect,
  link,
  shows,
  signIn,
  visit,
  write,
} from './support.js';

const WRITER = { write: '*', environments: '*' };

async function visitAs(admin, name, path, options) {
  const page = await visit(`${admin.url}/ui/${path}`, options);
  await signIn(page, (await admin.post('/api/-/tokens', { name, ...WRITER })).body.token);
  return page;
}

async function take(page, action) {
  await button(page, action).click();
  await button(dialog(page), action).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

it('shows an approver first the one guarded output among 10,000 others', async () => {
  const { admin, changes } = await serveOneAmongThousands();
  await admin.propose('p', changes, { message: 'Only raise n' });
  const page = await visitAs(admin, 'bo', 'proposals/p');
  const first = page.locator('.difference').first();
  expect(await first.innerText()).toMatch(
    /guarded.*zebra@prod-eu\/1\.0\.0.*right\.example.*wrong\.example/s,
  );
  const { y, height } = await first.boundingBox();
  expect(y + height).toBeLessThan(page.viewportSize().height);
  await inspect(page, 'whole-change');
});

it('amends a proposal, shows the reviewer what was amended, and lands only what was shown', async () => {
  const { admin, issue } = await serveForProposals();
  await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1 });
  const stages = [{ environments: ['staging'], readers: ['qa'] }];
  await (await issue('ana')).propose('p', [put('core/1.0.0', { n: 2 })], {
    message: 'More',
    stages,
    abortAfter: 2,
  });
  const bo = await visitAs(admin, 'bo', 'proposals/p', { refusals: [409] });
  await bo.getByLabel('Add a comment').fill('Make it <b>3</b>');
  await button(bo, 'Comment').click();
  await button(bo, 'Approve').click();

  const ana = await visitAs(admin, 'ana', 'proposals/p');
  await shows(ana.locator('.comments li'), 'Make it <b>3</b>');
  await take(ana, 'Amend');
  await write(ana, '{"n": 3}');
  await inspect(ana, 'amending');
  await button(ana, 'Review and send').click();
  await shows(dialog(ana), '+ /n: 3');
  await button(dialog(ana), 'Send').click();
  await shows(
    ana.getByRole('region', { name: 'Last amendment' }),
    /Sent again by ana.*\/n: 2.*\/n: 3/,
  );
  expect(await admin.show('p')).toMatchObject({ message: 'More', stages, abortAfter: 2 });
  expect(await ana.getByText('You are amending').count()).toBe(0);

  await button(dialog(bo), 'Approve').click();
  await shows(dialog(bo), 'look at it again');
  expect((await admin.show('p')).approvals).toEqual([]);
  await inspect(ana, 'amended');
});

it('says that a landing aborts a rollout, and revives that', async () => {
  const { admin } = await serveForProposals();
  await admin.propose('rolling', [put('core/1.0.0', { n: 2, m: 1 })], { stages: [{ percent: 5 }] });
  await admin.advance('rolling', 0);
  await admin.propose('other', [put('core/1.0.0', { n: 3 })]);
  const page = await visitAs(admin, 'ana', 'proposals/other', { refusals: [409] });
  await button(page, 'Land').click();
  await shows(dialog(page), 'would abort the rollout of rolling');
  await button(dialog(page), 'Land').click();
  await shows(page.locator('main'), /Landed as revision \d+ by ana on/);

  await link(page, 'Proposals').click();
  await page.getByRole('radio', { name: 'Ended' }).check();
  await link(page, 'rolling').waitFor();
  expect(await page.locator('main li a').allInnerTexts()).toEqual(['other', 'rolling']);
  await link(page, 'rolling').click();
  await shows(page.locator('main'), /Why it stopped.*"\/n".*What is written.*\/m: 1/);
  await inspect(page, 'ended');
  await admin.put('/api/core/1.0.0', { n: 1, fixed: true });
  await take(page, 'Reopen');
  await shows(page.locator('[aria-current=step]'), 'Review');
  expect(await admin.read('core', '?proposal=rolling')).toEqual({ n: 2, m: 1, fixed: true });
});

it("finds who changed a key from an heir's row, and undoes just that change where it was written", async () => {
  const { admin, issue } = await serveForProposals();
  const [ana, bo] = [await issue('ana'), await issue('bo')];
  await admin.put('/api/-/policies/prod', {
    platforms: ['app'],
    environments: ['prod'],
    approvals: 1,
    undoSeconds: 600,
  });
  for (const [id, content] of [
    ['bad', { n: 7 }],
    ['good', { n: 7, m: 1 }],
  ]) {
    await ana.propose(id, [{ op: 'overlay', platform: 'core', environment: 'prod', content }], {
      message: `The ${id} one`,
    });
    await bo.approve(id);
    await admin.advance(id, 0);
  }
  const page = await visitAs(admin, 'bo', 'platforms/app/1.0.0?environment=prod-eu');
  await link(page, 'History of n').click();
  const row = page.locator('.commits > li').first();
  await shows(row, /The bad one.*1 → 7.*ana, approved by bo/);
  await row.locator('summary').first().click();
  await link(row, 'See the proposal bad').waitFor();
  await inspect(page, 'key-history');
  await button(row, 'Undo this change…').click();
  await shows(dialog(page), 'core@prod');
  await confirm(page, 'Undo');
  expect((await admin.get('/api/core@prod/overlay')).body).toEqual({ m: 1 });
});

it('reviews a new version against what its readers had, and says whom each stage covers', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/core/1.0.0', { n: 1, dropped: 1 });
  await admin.put('/api/own/1.0.0', { '@extends': 'core/^1', dropped: 1 });
  await admin.post('/api/-/commits', {
    changes: [{ op: 'platform', platform: 'core', versions: ['1.1.0'] }],
  });
  await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1 });
  const page = await visitAs(admin, 'ana', 'platforms/core/1.1.0');
  await write(page, '{"n": 1}');
  await button(page, 'Review and save').click();
  await shows(dialog(page), /− \/dropped: 1.*own\/1\.0\.0.*core\/1\.0\.0/);

  for (const [number, percent] of [
    [1, '50'],
    [2, '10'],
  ]) {
    await button(page, 'Add a stage').click();
    await control(page, `Environment of stage ${number}`).selectOption('prod');
    await control(page, `Percent of stage ${number}`).fill(percent);
  }
  await shows(dialog(page), /50% in prod\..*but 50% have it by then/);
  await control(page, 'Named readers of stage 2').fill('qa phone, b');
  await page.getByLabel('Name of the proposal').fill('p');
  await inspect(page, 'stages');
  await confirm(page, 'Propose');
  expect((await admin.show('p')).stages[1]).toEqual({
    environments: ['prod'],
    percent: 10,
    readers: ['qa phone', 'b'],
  });
  await shows(page.locator('main'), 'Readers that refuse it do not abort it');
});

it("counts an overlay's references, and finds each distinct value of a key", async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/app@prod/overlay', { '@extends': 'solo' });
  for (const [version, retries] of [
    ['1.0.0', 2],
    ['1.1.0', 3],
    ['1.2.0', 3],
  ])
    await admin.put(`/api/web/${version}`, { api: { retries } });
  const page = await visitAs(admin, 'ana', 'platforms/solo/1.0.0/inheritance');
  await shows(page.locator('main'), /2 dependents.*app@prod.*app@prod-eu/);

  await page.keyboard.press('ControlOrMeta+K');
  await page.keyboard.type('/api/retries');
  await shows(page.getByRole('option'), /= 3.*and 1 older, the same/);
  await shows(page.getByRole('option'), '= 2');
});
