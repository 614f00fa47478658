import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { serve } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { createDatabase, sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { ownCluster, postgres } from '../support/stores.js';
import { daemon, tool } from '../support/tools.js';
import { eventually } from '../support/watch.js';

async function filledStore() {
  const db = await postgres.locate();
  const registry = await openRegistry({ db });
  await registry.put('p/1.0.0', { n: 1 });
  await registry.close();
  return db;
}

async function newRole(db) {
  const role = `role_${randomUUID().slice(0, 8)}`;
  await sql(db, `CREATE ROLE ${role} LOGIN`);
  return { role, url: db.replace('stemma@', `${role}@`) };
}

const writableIn = (api) => async () =>
  /^stemma_store_writable (\d)$/m.exec((await api.get('/metrics')).text)?.[1];

it('shows that a read-only database takes no writes, before any is tried', async () => {
  const db = await filledStore();
  const name = db.split('/').at(-1);
  const setReadOnly = (value) =>
    sql(
      db.replace(/\w+$/, 'postgres'),
      `ALTER DATABASE ${name} SET default_transaction_read_only = ${value}`,
    ).then(() =>
      sql(
        db.replace(/\w+$/, 'postgres'),
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`,
      ),
    );
  await setReadOnly('on');
  const api = await serve({}, { db });
  expect((await api.get('/readyz')).body).toEqual({ ok: true, revision: 1, writable: false });
  expect([await writableIn(api)(), (await api.put('/api/p/2.0.0', {})).status]).toEqual(['0', 503]);
  await setReadOnly('off');
  await eventually(writableIn(api)).toBe('1');
});

it('does not pass over a store for a schema named after the role', async () => {
  const db = await filledStore();
  await sql(db, 'CREATE SCHEMA stemma');
  const refusal = /has a store in the schema public, but the search path starts with stemma/;
  await expect(openRegistry({ db })).rejects.toThrow(refusal);
  // As a server of format 1 would have left it.
  await (await openRegistry({ db: `${db}?options=-csearch_path=stemma` })).close();
  await expect(openRegistry({ db })).rejects.toThrow(refusal);
  const api = await serve({}, { db: `${db}?options=-csearch_path=public` });
  expect(api.registry.get('p')).toEqual({ n: 1 });
});

it('runs as a role without CREATE, and says what a new store needs', async () => {
  const db = await filledStore();
  const { role, url } = await newRole(db);
  await sql(db, `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role}`);
  expect((await (await serve({}, { db: url })).put('/api/p/2.0.0', {})).status).toBe(201);

  const empty = (await postgres.locate()).replace('stemma@', `${role}@`);
  await expect(openRegistry({ db: empty })).rejects.toThrow('the role needs CREATE');
});

it('says what to set for a self-signed certificate, and starts with either', async (context) => {
  const openssl = tool(context, 'openssl');
  const cluster = await ownCluster();
  onTestFinished(cluster.remove);
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -keyout server.key -out server.crt`;
  execFileSync(openssl, request.split(' '), { ...cluster.user, cwd: cluster.data, stdio: 'pipe' });
  await sql(cluster.url, 'ALTER SYSTEM SET ssl = on');
  await cluster.stop();
  await cluster.start();

  const db = (await createDatabase(cluster.url)).replace('127.0.0.1', 'localhost');
  await expect(serveProcess(`${db}?sslmode=require`)).rejects.toThrow(
    /start: error: .*self.signed certificate; .*add sslrootcert=FILE .* sslmode=no-verify/,
  );
  for (const query of [
    'sslmode=no-verify',
    `sslmode=require&sslrootcert=${join(cluster.data, 'server.crt')}`,
  ])
    expect((await serve({}, { db: `${db}?${query}` })).registry.revision).toBe(0);

  // The machine's own CAs, as libpq takes it.
  await expect(serveProcess(`${db}?sslrootcert=system`)).rejects.toThrow(/self.signed certificate/);
  const env = { SSL_CERT_FILE: join(cluster.data, 'server.crt') };
  const trusting = await serveProcess(`${db}?sslrootcert=system`, { env });
  expect((await trusting.get('/readyz')).status).toBe(200);
});

it('follows commits through PgBouncer in transaction mode, with nothing in its log', async (context) => {
  const path = tool(context, 'pgbouncer');
  const [direct, port, dir] = [await filledStore(), await freePort(), scratch()];
  chmodSync(dir, 0o755);
  writeFileSync(join(dir, 'users'), '"stemma" ""');
  writeFileSync(
    join(dir, 'pgbouncer.ini'),
    `[databases]\n* = host=127.0.0.1 port=${new URL(direct).port}\n[pgbouncer]\n` +
      `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\n` +
      'auth_type = trust\nauth_file = users\npool_mode = transaction\n',
  );
  const user = process.getuid() === 0 ? ['-u', 'nobody'] : [];
  const bouncer = await daemon(path, [...user, 'pgbouncer.ini'], port, { cwd: dir });
  const db = direct.replace(/:\d+/, `:${port}`);
  const a = await serveProcess(db, { args: ['--poll-only'] });
  const b = await serveProcess(db, { env: { STEMMA_POLL_ONLY: 'true' } });

  for (const n of [2, 3, 4]) {
    await a.put('/api/p/1.0.0', { n });
    expect((await b.get(`/api/p/latest/output?minRevision=${n}`)).body).toEqual({ n });
  }
  expect(bouncer.log()).toContain('login attempt');
  expect(bouncer.log()).not.toContain('WARNING');
});
