// A 5 KB output, read by range through ten parents with a token. Each server has one core.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { startEtcd } from '../support/etcd.js';
import { takeTurns } from '../support/measure.js';
import { isInstalled, startProcess, startScript } from '../support/processes.js';
import { compare, perSecond, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { layered } from '../support/workloads.js';
import { wrk } from '../support/wrk.js';

if (!isInstalled('wrk', 'wrk')) process.exit(1);
const ONE_CORE = { core: 0 };
const PATH = '/api/app0/%5E1.0.0/output';

const stemmaWith = (count) =>
  layered(scratch(`${count}.db`), count, { ...ONE_CORE, args: ['--public', 'app0@phones'] });

/** It serves the scratch folder, and under /api/ its cache of an upstream. */
async function startNginx(upstream) {
  return startProcess((port) => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (name) => `${name}_temp_path ${scratch(name)};`,
    );
    writeFileSync(
      scratch('nginx.conf'),
      `daemon off; master_process off; pid ${scratch('nginx.pid')}; error_log stderr; events {}
       http { access_log off; keepalive_requests 1000000; open_file_cache max=10; ${temporary.join(' ')}
         proxy_cache_path ${scratch('cache')} keys_zone=stemma:1m;
        server { listen 127.0.0.1:${port}; root ${scratch('')};
          location /api/ { proxy_pass ${upstream}; proxy_cache stemma; } } }`,
    );
    return ['nginx', '-e', 'stderr', '-c', scratch('nginx.conf')];
  }, ONE_CORE);
}

async function etcdWith(body) {
  const server = await startEtcd(ONE_CORE);
  const key = btoa('app0');
  const post = (path, fields) =>
    fetch(`${server.url}/v3/kv/${path}`, {
      method: 'POST',
      body: JSON.stringify({ key, ...fields }),
    });
  await post('put', { value: body.toString('base64') });
  assert.equal(atob((await (await post('range')).json()).kvs[0].value), body.toString());
  return {
    ...server,
    lua: `wrk.method = "POST"; wrk.body = '${JSON.stringify({ key, serializable: true })}'`,
  };
}

const [one, many] = [await stemmaWith(1), await stemmaWith(100_000)];
await one.call('PUT', '-/environments/phones', { parent: 'prod' });
const PUBLIC = PATH.replace('app0', 'app0@phones');
const sample = await fetch(one.url + PATH, {
  headers: { authorization: `Bearer ${one.token}`, 'accept-encoding': 'identity' },
});
const body = Buffer.from(await sample.arrayBuffer());
const file = scratch('output.json');
writeFileSync(file, body);

const headersLike = (pattern) =>
  JSON.stringify([...sample.headers].filter(([name]) => pattern.test(name)).flat());
const bare = await startScript(
  'bare-read',
  [file, headersLike(/^(?!date|connection|keep-alive)/)],
  ONE_CORE,
);
const four = await startScript(
  'bare-read',
  [file, headersLike(/^(?:content-|etag|cache-control)/)],
  ONE_CORE,
);
const nginx = isInstalled('nginx', 'nginx-light') && (await startNginx(one.url));
const etcd = isInstalled('etcd', 'etcd-server') && (await etcdWith(body));

/** Goes round `count` documents, and starts each round where none has yet. */
const across = (count, step, start = 0) => `local n = ${start}
  request = function() n = n + 1; return wrk.format(nil, "/api/app" .. (n % ${count}) * ${step} .. "/%5E1.0.0/output") end`;

const { token } = one;
const rate = await takeTurns(9, {
  stemma: () => wrk(one.url + PATH, { token }),
  prod: () => wrk(one.url + PATH.replace('app0', 'app0@prod'), { token: one.prodToken }),
  bare: () => wrk(bare.url + PATH, { token }),
  four: () => wrk(four.url + PATH, { token }),
  hot: () => wrk(many.url, { token: many.token, lua: across(1000, 100) }),
  open: () => wrk(one.url + PUBLIC),
  yaml: () => wrk(`${one.url + PATH}.yaml`, { token }),
  ...(nginx && {
    nginx: () => wrk(`${nginx.url}/output.json`),
    proxied: () => wrk(nginx.url + PUBLIC),
  }),
  ...(etcd && { etcd: () => wrk(`${etcd.url}/v3/kv/range`, etcd) }),
});
const { cold } = await takeTurns(3, {
  cold: (round) =>
    wrk(many.url, { token: many.token, lua: across(100_000, 1, round * 25_000), seconds: 2 }),
});

const beside = (label, peer, target) =>
  peer && compare(label, rate.stemma, peer, perSecond, target);
beside(`${body.length} bytes: against node:http, same bytes`, rate.bare);
report('in an environment: against node:http, same bytes', rate.prod / rate.bare);
beside('against node:http, four headers', rate.four, { atLeast: 0.85 });
report('in an environment: against node:http, four headers', rate.prod / rate.four, {
  atLeast: 0.85,
});
beside("against etcd's gateway", rate.etcd, { atLeast: 6 });
beside('against nginx', rate.nginx);
report('as YAML: against JSON', rate.yaml / rate.stemma);
if (nginx) {
  report('public: against nginx', rate.open / rate.nginx, { note: perSecond(rate.open) });
  report("public, from nginx's cache: against its static file", rate.proxied / rate.nginx, {
    note: perSecond(rate.proxied),
  });
}
report('in an environment: against plain', rate.prod / rate.stemma, {
  atLeast: 0.9,
  note: perSecond(rate.prod),
});
report('a hot 1,000 of 100,000: against one', rate.hot / rate.stemma, {
  atLeast: 0.5,
  note: perSecond(rate.hot),
});
report('each read cold: against one', cold / rate.stemma, { note: perSecond(cold) });

for (const server of [one, many, bare, four, nginx, etcd].filter(Boolean)) await server.stop();
