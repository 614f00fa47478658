// How long the dashboard ever keeps the browser busy, on large documents beside a small one.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readTree } from '../../dist/cli/folder/tree.js';
import { openRegistry, startServer } from '../../dist/index.js';
import { launchChromium } from '../../test/support/chromium.js';
import { median, time, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';

const INGRESS = fileURLToPath(new URL('../../../shared/real/ingress', import.meta.url));

const registry = await openRegistry({ db: ':memory:' });
const section = (n) =>
  Object.fromEntries(
    times(40, (key) => [`setting${key}`, key % 2 ? n * key : `value ${n} of ${key}`]),
  );
await registry.put('small/1.0.0', section(1));
await registry.put(
  'large/1.0.0',
  Object.fromEntries(times(2200, (n) => [`section${n}`, section(n)])),
);
await registry.put('child/1.0.0', { '@extends': 'large' });
const documents = { small: 'small/1.0.0', '2 MB': 'large/1.0.0' };
if (existsSync(INGRESS)) {
  await registry.commit((await readTree(INGRESS)).changes);
  documents['ingress chart'] = 'chart/4.15.1';
} else {
  console.log('  ../shared/real/ingress is missing, so it is left out.');
}

const server = await startServer(registry, { port: 0, logLevel: 'silent' });
const browser = await launchChromium();

/** Opens a document, types in it, waits for the preview, reviews and saves. */
async function session(id) {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    window.longest = 0;
    new PerformanceObserver((list) => {
      for (const { duration } of list.getEntries())
        window.longest = Math.max(window.longest, duration);
    }).observe({ type: 'longtask' });
  });
  const shown = (text) =>
    page.getByRole('textbox', { name: 'Output' }).filter({ hasText: text }).waitFor();
  const opening = await time(() =>
    page.goto(`${server.url}/ui/platforms/${id}`).then(() => shown('{')),
  );
  await page.getByRole('textbox', { name: 'Document' }).press('ArrowRight');
  await page.keyboard.insertText('"typed": "",');
  for (const key of ['ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
  const keys = [];
  for (const key of 'abcdefghijklmnopqrst') {
    keys.push(
      await time(() =>
        page.keyboard
          .press(key)
          .then(() => page.evaluate(() => new Promise(requestAnimationFrame))),
      ),
    );
  }
  await shown('abcdefghijklmnopqrst');
  await page.getByRole('button', { name: 'Review and save' }).click();
  await page.getByRole('button', { name: 'Save', exact: true }).click();
  await page.getByText(/outputs? changed/).waitFor();
  const longest = await page.evaluate('longest');
  await page.close();
  return { opening, key: median(keys), longest };
}

try {
  let small;
  for (const [name, id] of Object.entries(documents)) {
    const result = await session(id);
    small ??= result;
    const note = `${ms(result.key)}; opens in ${ms(result.opening)}; longest task ${ms(result.longest)}`;
    report(`a keystroke, ${name}: over small`, result.key / small.key, { note });
  }
} finally {
  await browser.close();
  await server.close();
  await registry.close();
}
