// Webhooks, checks, sign-on and the keys of JWTs all call out in one way. Names under .test are known only to the tests' proxy.

import { execFileSync } from 'node:child_process';
import dns from 'node:dns';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { listen, signOn, startIssuer } from '../support/issuer.js';
import { serveProcess } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

const PRIVATE = { webhooksAllowPrivate: true, checksAllowPrivate: true };

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** Takes every name for loopback. Like Squid, it wants plain HTTP as whole URLs, and may want a password. */
async function startProxy() {
  const proxy = { seen: [], password: undefined };
  const isLetIn = ({ headers }) =>
    !proxy.password || headers['proxy-authorization'] === `Basic ${btoa(proxy.password)}`;
  const server = createServer((request, response) => {
    proxy.seen.push(`${request.method} ${request.url}`);
    const { port, pathname: path } = new URL(request.url);
    const { method, headers } = request;
    const onward = forward({ host: '127.0.0.1', port, path, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  }).on('connect', (request, socket) => {
    socket.on('error', () => {});
    if (!isLetIn(request)) return void socket.end('HTTP/1.1 407 Who Are You\r\n\r\n');
    proxy.seen.push(`CONNECT ${request.url}`);
    const onward = connect(Number(request.url.split(':')[1]), '127.0.0.1');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(onward.on('error', () => socket.destroy())).pipe(socket);
  });
  return Object.assign(proxy, { host: `127.0.0.1:${await portOf(server)}` });
}

async function tryHook(api, url) {
  expect((await api.put('/api/-/webhooks/w', { url })).status).toBeLessThan(300);
  return (await api.post('/api/-/webhooks/w/test')).body;
}

it('goes through the proxy that the variables name, but for NO_PROXY and loopback', async () => {
  const [proxy, api, heard] = [await startProxy(), await serve({}, PRIVATE), []];
  const { port } = new URL(
    await listen(({ headers }, response) => response.end(String(heard.push(headers)))),
  );
  vi.stubEnv('http_proxy', proxy.host);
  vi.stubEnv('no_proxy', 'other.test,.inside.test');
  const { lookup } = dns;
  vi.spyOn(dns, 'lookup').mockImplementation((_name, ...rest) => lookup('127.0.0.1', ...rest));

  for (const host of ['ana:p%40ss@hooks.test', 'a.inside.test', '127.0.0.1'])
    expect(await tryHook(api, `http://${host}:${port}/in`)).toEqual({ delivered: true });
  await api.put('/api/-/checks/c', { url: `http://metrics.test:${port}/up` });
  expect((await api.post('/api/-/checks/c/try')).body.result).toBe('pass');
  expect(proxy.seen).toEqual([
    `POST http://hooks.test:${port}/in`,
    `GET http://metrics.test:${port}/up`,
  ]);
  expect(heard.map(({ authorization }) => authorization)).toEqual([
    `Basic ${btoa('ana:p@ss')}`,
    ...Array(3).fill(undefined),
  ]);

  vi.stubEnv('http_proxy', 'http://ana:hunter2@[');
  expect((await tryHook(api, 'http://hooks.test')).error).toBe('HTTP_PROXY is not a URL');
});

it('does not let a proxy be a way to a name that it knows to be private', async () => {
  const [proxy, api] = [await startProxy(), await serve()];
  const { port } = new URL(await listen((_request, response) => response.end()));
  vi.stubEnv('http_proxy', proxy.host);
  vi.spyOn(dns.promises, 'lookup').mockImplementation(async (name) =>
    name === 'inner.test' ? [{ address: '127.0.0.1', family: 4 }] : Promise.reject(new Error()),
  );
  expect((await tryHook(api, `http://inner.test:${port}`)).error).toContain('not a public address');
  expect(proxy.seen).toEqual([]);
  expect(await tryHook(api, `http://outer.test:${port}`)).toEqual({ delivered: true });
});

it('signs on, fetches keys and posts events over HTTPS through a proxy, and names what stops it', async (context) => {
  const folder = scratch();
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=id.test -addext subjectAltName=DNS:id.test -keyout key -out cert`;
  execFileSync(tool(context, 'openssl'), request.split(' '), { cwd: folder, stdio: 'pipe' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name)));
  const [proxy, issuer] = [await startProxy(), await startIssuer()];
  const port = await portOf(
    createSecureServer({ key, cert }, (asked, response) =>
      asked.url === '/hook' ? response.end() : issuer.answer(asked, response),
    ),
  );
  issuer.url = `https://id.test:${port}`;
  proxy.password = 'ana:hunter2';

  async function outcomesWith(env) {
    const flags = `--webhooks-allow-private --oidc-issuer ${issuer.url} --oidc-client-id stemma --public-url https://config.example`;
    const server = await serveProcess(join(scratch(), 'stemma.db'), {
      args: flags.split(' '),
      env: { STEMMA_ADMIN_TOKEN: 'the-admin-token', STEMMA_OIDC_CLIENT_SECRET: 'shh', ...env },
    });
    const admin = server.as('the-admin-token');
    const grant = { issuer: issuer.url, audience: 'stemma', claims: { sub: 'job' }, read: '*' };
    await admin.put('/api/-/grants/ci', grant);
    const login = await server.get('/auth/login');
    return [
      (await tryHook(admin, `${issuer.url}/hook`)).error,
      (await server.as(await issuer.sign({ sub: 'job' })).get('/api/schemas')).body.error,
      login.status === 302 ? (await signOn(server, {})).page.status : login.text,
    ];
  }
  const each = (text) => Array(3).fill(expect.stringContaining(text));
  expect(await outcomesWith({ HTTPS_PROXY: proxy.host })).toEqual(each('the proxy answered 407'));
  const HTTPS_PROXY = `http://${proxy.password}@${proxy.host}`;
  expect(await outcomesWith({ HTTPS_PROXY })).toEqual(each('NODE_EXTRA_CA_CERTS'));
  expect(await outcomesWith({ HTTPS_PROXY, NODE_EXTRA_CA_CERTS: join(folder, 'cert') })).toEqual([
    undefined,
    undefined,
    200,
  ]);
  expect(new Set(proxy.seen)).toEqual(new Set([`CONNECT id.test:${port}`]));
});
