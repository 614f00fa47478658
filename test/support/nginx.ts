import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blocksOf } from '../docs/pages.js';
import { freePort } from './ports.js';
import { scratch } from './scratch.js';
import { daemon, tool } from './tools.js';

/**
 * A real nginx, ended after the test. `configure` gets its port and its folder, and gives the
 * configuration, which must have an `http` block.
 */
export async function startNginx(context, configure) {
  const path = tool(context, 'nginx');
  const [port, dir] = [await freePort(), scratch()];
  // Started by root, the workers run as another user.
  chmodSync(dir, 0o755);
  const ownFiles = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${name};`)
    .join(' ');
  const text = configure(port, dir).replace(/^\s*http \{/m, `$& access_log off; ${ownFiles}`);
  writeFileSync(join(dir, 'nginx.conf'), `daemon off; pid nginx.pid; error_log stderr;\n${text}`);
  const nginx = await daemon(path, ['-p', dir, '-c', 'nginx.conf', '-e', 'stderr'], port);
  return { ...nginx, port, dir, url: `http://127.0.0.1:${port}` };
}

/** In front of a server, with nginx's own defaults but for these directives. */
export function nginxBefore(context, target, directives = '') {
  return startNginx(
    context,
    (port) => `events {}
      http { server { listen 127.0.0.1:${port}; location / { proxy_pass ${target}; ${directives} } } }`,
  );
}

/** The examples in docs/operating/proxy.md: the whole file, the block for a sub-path, and those for a cache. */
export function documentedExamples() {
  const [whole, subPath, cache] = blocksOf('docs/operating/proxy.md').flatMap(
    ({ language, code }) => (language === 'nginx' ? code : []),
  );
  return { whole, subPath, cache };
}

/**
 * The documented nginx.conf, with only its addresses and certificate swapped, in front of these two
 * URLs. `locations` replaces its `location` block. `ca` is the certificate to trust.
 */
export async function documentedNginx(context, upstreams, locations) {
  const keys = scratch();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=stemma ' +
    '-addext subjectAltName=IP:127.0.0.1 -keyout config.key -out config.pem';
  execFileSync(tool(context, 'openssl'), request.split(' '), { cwd: keys, stdio: 'pipe' });

  const hosts = upstreams.map((url) => new URL(url).host);
  const nginx = await startNginx(context, (port) =>
    documentedExamples()
      .whole.replace(/(?<=^\s*server )[^\s{;]+/gm, () => hosts.shift())
      .replace(/(?<=listen )\S+/g, `127.0.0.1:${port}`)
      .replaceAll('/etc/ssl', keys)
      .replace(/location \/ \{.*?\}/s, (block) => locations ?? block),
  );
  const ca = readFileSync(join(keys, 'config.pem'));
  return { ...nginx, url: `https://127.0.0.1:${nginx.port}`, ca };
}
