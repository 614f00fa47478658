import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { serve } from '../support/http.js';
import { serveProcess, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { sqlite } from '../support/stores.js';
import { tool } from '../support/tools.js';
import { eventually } from '../support/watch.js';

it('leaves a SQLite file whole by itself when idle', async () => {
  const [db, copy] = [await sqlite.locate(), await sqlite.locate()];
  const server = await serveProcess(db);
  await server.put('/api/p/1.0.0', { n: 1 });
  await eventually(() => statSync(`${db}-wal`).size).toBe(0);
  copyFileSync(db, copy);
  expect((await serve({}, { db: copy })).registry.get('p')).toEqual({ n: 1 });
});

it('logs tokens, backups and refusals, the last only so often', async () => {
  const server = await serveProcess(':memory:', { env: { STEMMA_ADMIN_TOKEN: 'chosen' } });
  const admin = server.as('chosen');
  const { id, token } = (await admin.post('/api/-/tokens', { name: 'app', read: '*' })).body;
  await server.as(token).put('/api/p/1.0.0', {});
  await admin.delete(`/api/-/tokens/${id}`);
  await admin.get('/api/-/backup');
  for (let n = 0; n < 30; n++) await server.as(token).get('/api/schemas');
  await server.stop();

  const log = await server.stderr;
  const lines = log.match(/.+/g).map((line) => JSON.parse(line));
  expect(lines.slice(2, -1)).toMatchObject([
    { msg: 'token created', id, name: 'app', by: 'admin' },
    { msg: 'refused a request', method: 'PUT', reason: expect.stringContaining('"app"') },
    { msg: 'token revoked', id, by: 'admin' },
    { msg: 'backup taken', by: 'admin' },
    ...Array(10).fill({ msg: 'refused a token', address: '127.0.0.1' }),
  ]);
  expect(log).not.toContain(token);
});

it('has a variable for every flag of serve', async () => {
  const { stdout } = await stemma(['serve', '--help']);
  const flags = stdout.split(/\n {2}(?=-)/).filter((text) => text.startsWith('--'));
  expect(flags.length).toBeGreaterThan(8);
  for (const flag of flags) expect(flag).toMatch(/env:\s+[A-Z_]+/);

  const server = await serveProcess(':memory:', {
    env: {
      STEMMA_ADMIN_TOKEN: 't',
      STEMMA_CORS: 'https://a.example, https://b.example',
      STEMMA_TRUST_PROXY: 'true',
      STEMMA_AUTH_LIMIT: '1',
      STEMMA_WRITE_LIMIT: '1',
      STEMMA_LOG_LEVEL: 'SILENT',
      STEMMA_HOST: '',
    },
  });
  const { headers } = await server.get('/healthz', { origin: 'https://b.example' });
  expect(headers['access-control-allow-origin']).toBe('https://b.example');
  const statuses = [];
  for (const address of 'aab')
    statuses.push((await server.as('x').get('/api/p', { 'x-forwarded-for': address })).status);
  for (const name of 'pq') statuses.push((await server.as('t').post(`/api/${name}`)).status);
  expect(statuses).toEqual([401, 429, 401, 201, 429]);
  await server.stop();
  expect(await server.stderr).toBe('');
});

it.each(['"postgres://u:pw@db/x"', ' postgres://u:pw@db/x', 'host=db password=pw'])(
  'does not take %s for the name of a file',
  (db) => expect(openRegistry({ db })).rejects.toThrow(/with no quotes or spaces around it/),
);

it('gives metrics that promtool accepts', async (context) => {
  const promtool = tool(context, 'promtool');
  const api = await serve();
  await api.put('/api/p/1.0.0', {});
  const input = (await api.get('/metrics')).text;
  const { status, stderr } = spawnSync(promtool, ['check', 'metrics'], { input, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, '']);
});

it('has alert rules on metrics that it gives, which fire for readers that refuse', async (context) => {
  const promtool = tool(context, 'promtool');
  const rules = readFileSync('deploy/alerts.yml', 'utf8');
  const { text } = await (await serve()).get('/metrics');
  for (const [name] of rules.matchAll(/stemma_\w+/g)) expect(text).toContain(`# TYPE ${name} `);

  const summary = 'Some readers refuse their value. `stemma readers --status refusing` says why.';
  const alertname = 'StemmaReadersRefusing';
  const tests = [
    {
      interval: '1m',
      input_series: ['a', 'b'].map((server) => ({
        series: `stemma_live_readers{status="refusing", instance="${server}"}`,
        values: '0 1+0x10',
      })),
      alert_rule_test: [
        { eval_time: '3m', alertname, exp_alerts: [] },
        {
          eval_time: '7m',
          alertname,
          exp_alerts: [{ exp_labels: { status: 'refusing' }, exp_annotations: { summary } }],
        },
      ],
    },
  ];
  const cwd = scratch({
    'alerts.yml': rules,
    'test.yml': JSON.stringify({ rule_files: ['alerts.yml'], tests }),
  });
  expect(
    spawnSync(promtool, ['test', 'rules', 'test.yml'], { cwd, encoding: 'utf8' }),
  ).toMatchObject({ status: 0, stderr: '' });
});
