// What a caller is told, or sends, means what it seems to.
import { expect, it } from 'vitest';
import { describeStage } from '../../src/core/proposals/stage-text.js';
import { startIssuer } from '../support/issuer.js';
import { put, serveForProposals } from '../support/proposals.js';

const STAGING = { write: ['app', 'solo'], read: ['core'], environments: ['staging'] };
const codesIn = ({ body }) => (body.warnings ?? []).map(({ code }) => code);

it('tells a writer of one environment that the base reaches all of them', async () => {
  const { issue } = await serveForProposals();
  const [ana, all] = [await issue('ana', STAGING), await issue('all')];
  const edit = await ana.put('/api/solo/1.0.0?strict=true', { s: 2 });
  expect(edit.body).toMatchObject({
    reached: ['staging'],
    warnings: [{ code: 'writes_base', message: expect.stringContaining('may reach every') }],
  });
  expect(edit.text).not.toContain('prod');
  expect(codesIn(await ana.propose('p', [put('app/1.0.0', {})]))).toEqual(['writes_base']);
  expect(codesIn(await ana.delete('/api/solo/1.0.0'))).toEqual(['writes_base']);
  expect(codesIn(await ana.put('/api/app@staging/overlay', { own: 2 }))).toEqual([]);
  expect(codesIn(await all.put('/api/core/1.0.0', { n: 2 }))).toEqual([]);
});

it.each([
  ['token', (admin, rights) => admin.post('/api/-/tokens', { name: 't', ...rights })],
  ['grant', (admin, rights) => admin.put('/api/-/grants/g?strict=true', { claims: {}, ...rights })],
])('says so when such a %s is made, and names the way out', async (_, make) => {
  const { admin } = await serveForProposals();
  expect((await make(admin, STAGING)).body.warnings).toEqual([
    { code: 'writes_base', message: expect.stringContaining('--overlays-only') },
  ]);
  for (const other of [{ overlaysOnly: true }, { write: [] }, { environments: '*' }])
    expect(codesIn(await make(admin, { ...STAGING, ...other }))).toEqual([]);
});

it('says whom a stage of 100% covers, and takes readers as people send them', async () => {
  expect([{}, { environments: ['prod'] }].map((stage) => describeStage(stage))).toEqual([
    '100% of named readers everywhere',
    '100% in prod',
  ]);
  const { admin, registry } = await serveForProposals();
  await admin.propose('p', [put('solo/1.0.0', { s: 2 })], { stages: [{ readers: ['42'] }, {}] });
  await admin.advance('p', 0);
  const context = { targetingKey: 42 };
  const flag = await admin.post('/api/solo/latest/ofrep/v1/evaluate/flags/s', { context });
  expect(flag.body.value).toBe(2);

  await admin.advance('p', 1);
  for (const query of ['?reader=', '?reader=', '', '?reader='])
    expect(await admin.read('solo', query)).toEqual({ s: 1 });
  expect((await admin.get('/api/solo/latest/explain?reader=')).status).toBe(200);
  expect(registry.get('solo', { reader: '' })).toEqual({ s: 1 });
  expect(await admin.read('solo', '?reader=r')).toEqual({ s: 2 });
});

it('confirms no guess at an environment that the writer may not read', async () => {
  const { admin, registry } = await serveForProposals();
  await registry.put('solo@prod', { s: 'hidden' });
  const issuer = await startIssuer();
  const terms = { issuer: issuer.url, audience: 'stemma', claims: { sub: 'job' } };
  await registry.putGrant('a', { ...terms, write: ['solo'] });
  const prod = { environments: ['prod'], defaultEnvironment: 'prod' };
  await registry.putGrant('b', { ...terms, read: ['app'], ...prod });
  const job = admin.as(await issuer.sign({ sub: 'job' }));

  async function statusWithTagOf(facet) {
    const { etag } = (await admin.get(`/api/${facet}/1.0.0`)).headers;
    return (await job.put('/api/solo/1.0.0?dryRun=true', { s: 2 }, { 'if-match': etag })).status;
  }
  expect([await statusWithTagOf('solo@prod'), await statusWithTagOf('solo')]).toEqual([412, 200]);
});

it.each([
  ['putContract', { platform: 'app', schema: {}, enviroments: ['prod'] }, 'enviroments'],
  ['putRecall', { platform: 'app', affected_versions: ['9.0.0'], reason: '', fixd: [] }, 'fixd'],
  ['putLock', { platform: 'app', rnage: '^1' }, 'rnage'],
])("refuses a mistyped field in the library's %s", async (method, terms, field) => {
  const { registry } = await serveForProposals();
  await expect(registry[method]('r', terms)).rejects.toThrow(field);
  const { [field]: _, ...right } = terms;
  expect((await registry[method]('r', { ...right, id: 'r' })).ok).toBe(true);
});

it('refuses a mistyped field in a change or an option that the library is given', async () => {
  const { registry } = await serveForProposals();
  await expect(
    registry.commit([{ op: 'delete', platform: 'solo', verison: '2.0.0' }]),
  ).rejects.toThrow('has no field "verison"');
  await expect(registry.delete('solo', { dryrun: true })).rejects.toThrow('write "dryRun"');
  await expect(registry.propose('p', [], { abort_after: 1 })).rejects.toThrow('"abortAfter"');
  expect(registry.get('solo')).toEqual({ s: 1 });
});
