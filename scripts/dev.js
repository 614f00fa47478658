// Runs the server and the dashboard from source, with the example loaded. Saving a file restarts the one or reloads the other.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { watch } from 'rolldown';
import { createServer } from 'vite';
import { bundleOf, THREADS } from './bundle.js';

const port = Number(process.env.PORT ?? 3000);
const api = `http://127.0.0.1:${port + 1}`;
const folder = mkdtempSync(join(tmpdir(), 'stemma-dev-'));
const COMMAND = 'dist/cli/main.js';
const SERVE = ['serve', '--port', String(port + 1), '--db', join(folder, 'dev.db')];

let server;
let hasExample = false;

async function stopServer() {
  if (server?.kill()) await once(server, 'exit');
}

async function restartServer() {
  await stopServer();
  server = spawn(process.execPath, [COMMAND, ...SERVE, '--log-level', 'warn'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  // It prints its address once it listens. If it fails instead, it has said why.
  if ((await lines.next()).done) return;
  if (!hasExample) execFileSync(process.execPath, [COMMAND, 'push', 'examples', '--url', api]);
  console.log(hasExample ? 'Restarted the server.' : `Stemma is at http://localhost:${port}`);
  hasExample = true;
}

const PAGES = [
  [/^\/(?:ui\/.*|\?.*)?$/, '/dashboard.html'],
  [/^\/api-docs(?:\?.*)?$/, '/api-docs.html'],
];

function routePages({ middlewares }) {
  middlewares.use((request, _response, next) => {
    request.url = PAGES.find(([pattern]) => pattern.test(request.url))?.[1] ?? request.url;
    next();
  });
}

/** A page is shown at many addresses, so its scripts cannot be named relative to it. */
const fromRoot = { order: 'pre', handler: (html) => html.replaceAll('src="./', 'src="/') };

const pages = await createServer({
  configFile: false,
  root: 'src/web',
  logLevel: 'warn',
  plugins: [{ name: 'pages', configureServer: routePages, transformIndexHtml: fromRoot }],
  server: {
    port,
    strictPort: true,
    proxy: { '^/(api/|auth/|spring/|openapi\\.json|healthz|readyz|metrics)': { target: api } },
  },
});
await pages.listen();

const watcher = watch(bundleOf(['cli/main', ...THREADS]));
watcher.on('event', async (event) => {
  if (event.code === 'ERROR') console.error(event.error.message);
  if (event.code === 'BUNDLE_END') await restartServer();
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await Promise.all([watcher.close(), pages.close(), stopServer()]);
    rmSync(folder, { recursive: true, force: true });
    process.exit();
  });
}
