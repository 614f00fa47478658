// How long the dashboard ever keeps the browser busy, on large documents beside a small one.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readTree } from '../../dist/cli/folder/tree.js';
import { openRegistry, startServer } from '../../dist/index.js';
import { launchChromium } from '../../test/support/chromium.js';
import { median, time, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';

const INGRESS = fileURLToPath(new URL('../../../shared/real/ingress', import.meta.url));

const FRAME_MS = 1000 / 60;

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
for (const name of ['staging', 'prod']) {
  await registry.putEnvironment(name);
  for (const platform of ['small', 'large'])
    await registry.put(`${platform}@${name}`, { section2100: { setting0: name }, region: name });
}
const documents = { small: 'small/1.0.0', '2 MB': 'large/1.0.0' };
if (existsSync(INGRESS)) {
  await registry.commit((await readTree(INGRESS)).changes);
  documents['ingress chart'] = 'chart/4.15.1';
} else {
  console.log('  ../shared/real/ingress is missing, so it is left out.');
}

const server = await startServer(registry, { port: 0, logLevel: 'silent' });
const browser = await launchChromium();

/** From each key to the frame that shows it. */
async function typing(page, text) {
  await page.evaluate(() => {
    window.delays = [];
    addEventListener(
      'keydown',
      ({ timeStamp }) =>
        requestAnimationFrame(() =>
          setTimeout(() => window.delays.push(performance.now() - timeStamp)),
        ),
      true,
    );
  });
  await page.keyboard.type(text, { delay: 60 });
  return median(await page.evaluate('delays'));
}

/** The median of three, each in a new page, which is left open for the last. */
async function opening(path, ready) {
  const [openings, pages] = [[], []];
  for (let round = 0; round < 3; round++) {
    await pages.pop()?.close();
    const page = pages[pages.push(await browser.newPage()) - 1];
    openings.push(
      await time(() =>
        page.goto(`${server.url}/ui/platforms/${path}`).then(() => ready(page).first().waitFor()),
      ),
    );
  }
  return [median(openings), pages[0]];
}

async function tables(id) {
  const [text, editor] = await opening(`${id}/text`, (page) =>
    page.getByRole('textbox', { name: 'Output' }).filter({ hasText: '{' }),
  );
  await editor.close();
  for (const [name, tab, field] of [
    ['the table', '', 'section2100.setting0'],
    ['the comparison of three', '/environments', 'section2100.setting0 in prod'],
  ]) {
    const [opens, page] = await opening(id + tab, (each) => each.getByRole('rowheader'));
    report(`opening ${name}, 2 MB: over the text editor`, opens / text, {
      atMost: 2,
      note: `${ms(opens)} and ${ms(text)}`,
    });
    await page.getByRole('searchbox').focus();
    const filtering = await typing(page, 'section2100.setting');
    await page.getByLabel(field, { exact: true }).focus();
    for (const [where, delay] of [
      ['its filter', filtering],
      ['a value', await typing(page, 'abcdefghijklmnopqrst')],
    ])
      report(`  a keystroke in ${where}: over a frame`, delay / FRAME_MS, {
        atMost: 1,
        note: ms(delay),
      });
    await page.close();
  }
}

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
  const opens = await time(() =>
    page.goto(`${server.url}/ui/platforms/${id}/text`).then(() => shown('{')),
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
  return { opening: opens, key: median(keys), longest };
}

try {
  let small;
  for (const [name, id] of Object.entries(documents)) {
    const result = await session(id);
    small ??= result;
    const note = `${ms(result.key)}; opens in ${ms(result.opening)}; longest task ${ms(result.longest)}`;
    report(`a keystroke, ${name}: over small`, result.key / small.key, { note });
  }
  await tables('large/1.0.0');
} finally {
  await browser.close();
  await server.close();
  await registry.close();
}
