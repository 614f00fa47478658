// Takes the manual's pictures of the dashboard, from the example and real readers. It needs a build, and Chromium.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { connect } from '../dist/client/node.js';
import { openRegistry, startServer } from '../dist/index.js';
import { launchChromium } from '../test/support/chromium.js';

const adminToken = 'screenshots';
const registry = await openRegistry({ db: ':memory:' });
const server = await startServer(registry, {
  port: 0,
  logLevel: 'silent',
  adminToken,
  checksAllowPrivate: true,
});
const { url } = server;

async function stemma(token, words, ...more) {
  const env = { STEMMA_URL: url, STEMMA_TOKEN: token };
  const args = ['dist/cli/main.js', ...words.split(' '), ...more];
  return (await promisify(execFile)(process.execPath, args, { env })).stdout.trim();
}

// It stands in for Prometheus, with an error ratio that wavers below the check's limit.
let answers = 0;
const metrics = createServer((_, response) => {
  const result = [0, String([0.002, 0.003, 0.002, 0.004, 0.003][answers++ % 5])];
  response.end(JSON.stringify({ status: 'success', data: { resultType: 'scalar', result } }));
}).listen(0, '127.0.0.1');
await once(metrics, 'listening');

const admin = (words) => stemma(adminToken, words);
await admin('push examples');
const ana = await admin('token create ana --write * --env *');
const bo = await admin('token create bo --write * --env *');
const app = await admin('token create web --read web --env prod');
const browser = await launchChromium();
const readers = [];
try {
  const page = await browser.newPage({
    viewport: { width: 1280, height: 820 },
    colorScheme: 'light',
  });
  await page.goto(`${url}/ui/platforms/ios/2.0.0?environment=staging`);
  await page.getByLabel('Token', { exact: true }).fill(ana);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByLabel('features.offlineMaps', { exact: true }).click();
  await page.getByRole('button', { name: 'Back to inherited' }).waitFor();
  await page.screenshot({ path: 'docs/guides/dashboard.png' });

  for (let number = 1; number <= 12; number++) {
    const reader = `web-${number}`;
    readers.push(await connect({ url, token: app, reference: 'web@prod', reader, settleMs: 100 }));
  }
  const prometheus = `http://127.0.0.1:${metrics.address().port}`;
  await admin(`check put error-rate ${prometheus} --query max(error_ratio) --max 0.01 --every 0.3`);
  await admin('policy put prod --env prod --approvals 1');
  const stages = '--stage prod:count=3:10m:proof=3:check=error-rate --stage prod:50%:30m';
  const change = `set web@prod api.timeoutMs=12000 --propose longer-timeout --abort-after 1 ${stages}`;
  await stemma(ana, change, '-m', 'Give slow map searches more time');
  await stemma(bo, 'proposal approve longer-timeout');
  await stemma(ana, 'proposal advance longer-timeout');
  await page.setViewportSize({ width: 1280, height: 890 });
  await page.goto(`${url}/ui/proposals/longer-timeout`);
  const evidence = page.getByRole('region', { name: 'Evidence' });
  await evidence.filter({ hasText: 'Applied 3' }).locator('circle').nth(19).waitFor();
  await page.screenshot({ path: 'docs/guides/rollout.png' });
} finally {
  await Promise.all([browser, ...readers].map((each) => each.close()));
  await server.close();
  await registry.close();
  metrics.close();
}
