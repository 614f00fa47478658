// Two people at once: nothing that one has saved is lost to the other unseen.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { serveForProposals } from '../support/proposals.js';
import { postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';
import {
  button,
  confirm,
  control,
  dialog,
  editor,
  inspect,
  shows,
  signIn,
  typeInto,
  visit,
} from './support.js';

async function open(content, tab = '') {
  const api = await serve({ 'app/1.0.0': content });
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0${tab}`);
  async function theySave(patch) {
    const { revision } = await api.registry.patch('app/1.0.0', patch);
    await shows(page.locator('.live'), `Revision ${revision}`);
  }
  return { api, page, theySave };
}

async function choose(page, sides) {
  for (const [key, side] of Object.entries(sides))
    await dialog(page).getByRole('group', { name: key, exact: true }).getByLabel(side).check();
  await button(dialog(page), 'Go on').click();
}

it('takes an open list, text or field to be an edit of what it showed', async () => {
  const { api, page, theySave } = await open({ list: ['a'], text: 'one\ntwo', n: 1 });
  await page.getByRole('button', { name: 'Edit list' }).click();
  await theySave({ list: ['a', 'theirs'] });
  await shows(page.locator('tbody'), 'a, theirs');
  await control(dialog(page), 'list, item 1').fill('mine');
  await button(page, 'Done').click();

  await page.getByRole('button', { name: 'Edit text' }).click();
  await theySave({ text: 'their\ntext' });
  await control(dialog(page), 'text').fill('my\ntext');
  await button(page, 'Done').click();

  // This is no number, so it is not taken until it is mended.
  await typeInto(control(page, 'n'), '2x');
  await theySave({ n: 9 });
  await shows(page.locator('.notice'), 'both changed 2 keys');
  await page.keyboard.press('Backspace');
  await page.keyboard.press('ControlOrMeta+S');
  await shows(dialog(page), /list.*theirs.*text.*n.*Theirs9Mine2/);
  expect(await button(page, 'Go on').isDisabled()).toBe(true);
  await inspect(page, 'clashes');
  await choose(page, { list: 'Theirs', text: 'Mine', n: 'Theirs' });
  await confirm(page, 'Save');
  expect(api.registry.get('app')).toEqual({ list: ['a', 'theirs'], text: 'my\ntext', n: 9 });
});

it('keeps an open dialog whose key is deleted, and a review that meets a clash', async () => {
  const { api, page, theySave } = await open({ list: ['a'], n: 1 });
  await page.getByRole('button', { name: 'Edit list' }).click();
  await control(dialog(page), 'list, item 1').fill('mine');
  await button(dialog(page), 'Cancel').focus();
  await theySave({ list: null });
  await button(page, 'Choose the values').click();
  await choose(page, { list: 'Mine' });

  await button(page, 'Review and save').click();
  await dialog(page).getByLabel('Message').fill('Mine');
  await page.getByLabel('Propose it').check();
  await theySave({ list: ['theirs'] });
  await choose(page, { list: 'Mine' });
  await button(page, 'Propose').click();
  await eventually(() => api.registry.proposals()).toMatchObject([{ message: 'Mine' }]);
});

it('leaves their save alone when one presses Ctrl+Z in the text', async () => {
  const { api, page, theySave } = await open({ a: 1, b: 1 }, '/text');
  await editor(page).click();
  await theySave({ a: 2 });
  await shows(editor(page), '"a": 2');
  await page.keyboard.press('ControlOrMeta+Z');
  await page.keyboard.press('ControlOrMeta+End');
  await page.keyboard.insertText('// mine');
  await theySave({ b: 2 });
  await shows(editor(page), /"b": 2.*mine/);
  await button(page, 'Review and save').click();
  await confirm(page, 'Save');
  expect(api.registry.get('app')).toEqual({ a: 2, b: 2 });
});

it('keeps a clean merge clean, though one looks at a clash and cancels', async () => {
  const { api, page, theySave } = await open({ mine: 1, theirs: 1, both: 1 });
  for (const key of ['mine', 'both']) await typeInto(control(page, key), '2', 'Enter');
  await page.getByText('unsaved: app/1.0.0').waitFor();
  await theySave({ theirs: 3, both: 3 });
  await button(page, 'Choose the values').click();
  await button(dialog(page), 'Cancel').click();
  await page.reload();
  await button(page, 'Review and save').click();
  await choose(page, { both: 'Mine' });
  await confirm(page, 'Save');
  expect(api.registry.get('app')).toEqual({ mine: 2, theirs: 3, both: 2 });
});

// biome-ignore format: a table
it.each([
  ['grants', { claims: { groups: 'a' }, read: ['core'] }, { read: ['solo'] }, 'Claims', 'groups=b', { claims: { groups: 'b' } }],
  ['contracts', { platform: 'core', schema: {} }, { schema: { required: ['n'] } }, 'Range', '^1', { range: '^1' }],
  ['recalls', { platform: 'solo', affected_versions: ['2'], reason: 'a' }, { affected_versions: ['3'] }, 'Reason', 'b', { reason: 'b' }],
  ['locks', { platform: 'solo' }, { platform: 'core' }, 'Range', '^1', { range: '^1' }],
  ['policies', { platforms: ['solo'], approvals: 1 }, { approvals: 2 }, 'Environments', 'prod', { environments: ['prod'] }],
])("shows another admin's change of one of the %s, and keeps it", async (kinds, terms, theirs, label, text, mine) => {
  const { admin } = await serveForProposals();
  const path = `/api/-/${kinds}`;
  await admin.put(`${path}/x`, terms);
  const page = await visit(`${admin.url}/ui/${kinds}`, { refusals: [409] });
  await signIn(page, 'the-admin-token');
  await button(page, 'Edit x').click();
  await control(dialog(page), label).fill(text);
  await button(dialog(page), 'Review').click();
  await shows(dialog(page), 'What is written');

  await admin.put(`${path}/x`, { ...terms, ...theirs });
  await shows(dialog(page).getByRole('alert'), 'someone else has changed');
  await button(dialog(page), 'Cancel').click();
  await button(dialog(page), 'Review').click();
  await shows(dialog(page).getByRole('region', { name: 'What they changed' }), Object.keys(theirs)[0]);
  await choose(page, {});
  await confirm(page, 'Apply');
  expect((await admin.get(path)).body).toEqual([{ id: 'x', ...terms, ...theirs, ...mine }]);
});

it('loses no saved change unseen while two browsers edit one document, on two servers', {
  timeout: 300_000,
}, async () => {
  const KEYS = ['a', 'b', 'c'];
  const db = await postgres.locate();
  const servers = [
    await serve({ 'app/1.0.0': { a: 0, b: 0, c: 0 } }, { db }),
    await serve({}, { db }),
  ];
  const people = [];
  for (const api of servers)
    people.push({
      page: await visit(`${api.url}/ui/platforms/app/1.0.0`, { refusals: [409] }),
      seen: new Map(),
    });
  const stored = async () => {
    const revision = Math.max(...servers.map(({ registry }) => registry.revision));
    return (await servers[0].get(`/api/app/1.0.0/output?minRevision=${revision}`)).body;
  };
  const counts = { saves: 0, clashes: 0 };
  let serial = 0;

  /** `seen` has, for each key that they have edited, the value that they replaced, and their own. */
  async function type({ page, seen }, key) {
    const field = control(page, key);
    await field.focus();
    await page.keyboard.press('ControlOrMeta+A');
    // The field can change at any moment, so what it shows is noted as the key goes in.
    await field.evaluate((input) =>
      input.addEventListener(
        'beforeinput',
        () => Object.assign(input.dataset, { was: input.value }),
        { once: true },
      ),
    );
    await page.keyboard.insertText(String(++serial * 1000));
    const [was, mine] = await field.evaluate((input) => [
      Number(input.dataset.was),
      Number(input.value),
    ]);
    await page.keyboard.press('Enter');
    seen.set(key, { was: seen.get(key)?.was ?? was, mine });
    await page.getByText('unsaved: app/1.0.0').waitFor();
  }

  async function save({ page, seen }, keepsMine) {
    if (seen.size === 0) return;
    const expected = await stored();
    await page.keyboard.press('ControlOrMeta+S');
    await shows(dialog(page), /Someone else changed|will change/);
    const clashing = await dialog(page).locator('.clash legend').allInnerTexts();
    for (const [key, { was, mine }] of seen) {
      if (expected[key] !== was) expect(clashing, `${key} was saved unseen`).toContain(key);
      if (keepsMine || !clashing.includes(key)) expected[key] = mine;
    }
    if (clashing.length > 0)
      await choose(
        page,
        Object.fromEntries(clashing.map((key) => [key, keepsMine ? 'Mine' : 'Theirs'])),
      );
    if (keepsMine || clashing.length < seen.size) await confirm(page, 'Save');
    await page.getByText('unsaved: app/1.0.0').waitFor({ state: 'detached' });
    await eventually(stored).toEqual(expected);
    seen.clear();
    counts.saves++;
    counts.clashes += clashing.length;
  }

  for (const [who, key, isSave, keepsMine] of fc.sample(
    fc.tuple(fc.nat(1), fc.constantFrom(...KEYS), fc.boolean(), fc.boolean()),
    { numRuns: 45, unbiased: true },
  )) {
    await type(people[who], key);
    if (isSave) await save(people[who], keepsMine);
  }
  expect(Math.min(counts.saves, counts.clashes)).toBeGreaterThan(2);
});
