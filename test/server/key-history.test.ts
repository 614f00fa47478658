import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { STORES } from '../support/stores.js';

const changesOf = ({ body }) => body.map(({ revision, from, to }) => [revision, from, to]);

it('keeps the commits that changed an output at a path, through parents and overlays', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/core/1.0.0', { n: 2 });
  await admin.put('/api/core/1.0.0', { n: 2, other: 1 });
  await admin.put('/api/core@prod/overlay', { n: 9 });
  await admin.put('/api/core/1.1.0', {});
  const history = async (id, path) => changesOf(await admin.get(`/api/${id}/history?path=${path}`));
  expect(await history('app/1.0.0', 'n')).toEqual([
    [8, 2, undefined],
    [5, 1, 2],
    [2, undefined, 1],
  ]);
  expect(await history('app@prod-eu/1.0.0', '/n')).toEqual([
    [7, 2, 9],
    [5, 1, 2],
    [2, undefined, 1],
  ]);
  expect(await history('core@prod/overlay', 'n')).toEqual([[7, undefined, 9]]);
  expect(await history('app/1.0.0', 'never')).toEqual([]);
});

it('examines 200 commits at a time, and says where to go on', async () => {
  const api = await serve({ 'a/1.0.0': { rare: 1 } });
  for (let n = 0; n < 230; n++) await api.registry.put('a/1.0.0', { rare: n < 10 ? 1 : 2, n });
  const first = await api.get('/api/a/1.0.0/history?path=rare');
  expect([first.body, first.headers['stemma-next']]).toEqual([[], '32']);
  const second = await api.get('/api/a/1.0.0/history?path=rare&before=32');
  expect([changesOf(second), second.headers['stemma-next']]).toEqual([
    [
      [12, 1, 2],
      [1, undefined, 1],
    ],
    undefined,
  ]);
});

it.for(STORES)(
  'on $name, a landing is of its authors and approvers, whoever pressed Land',
  async ({ locate }) => {
    const { admin, issue } = await serveForProposals({ db: await locate() });
    const [ana, bo, cy] = [await issue('ana'), await issue('bo'), await issue('cy')];
    await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1 });
    await ana.propose('p', [put('core/1.0.0', { n: 2 })]);
    await bo.approve('p');
    const { revision } = (await cy.advance('p', 0)).body;
    const landing = { revision, author: 'cy', proposal: 'p', authors: ['ana'], approvers: ['bo'] };
    for (const path of [
      '-/commits',
      '-/commits?author=ana',
      '-/commits?author=cy',
      'app/1.0.0/history',
      'app/1.0.0/history?path=n',
    ])
      expect((await admin.get(`/api/${path}`)).body[0], path).toMatchObject(landing);
    expect((await admin.get('/api/-/commits?author=bo')).body[0].revision).toBe(revision - 1);

    const outsider = await issue('outsider', { read: ['app'] });
    expect((await outsider.get('/api/app/1.0.0/history?path=n')).body[0]).toEqual({
      ...(await outsider.get('/api/app/1.0.0/history')).body[0],
      from: 1,
      to: 2,
    });
    expect((await outsider.get('/api/app/1.0.0/history')).text).not.toMatch(/"ana"|"bo"|"p"/);
  },
);
