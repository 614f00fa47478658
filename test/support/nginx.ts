import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
