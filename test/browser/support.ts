import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { readTree } from '../../src/cli/folder/tree.js';
import { launchChromium } from '../support/chromium.js';
import { serve } from '../support/http.js';
import { sharedData } from '../support/scratch.js';

let browser = null;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

export async function serveExample(options) {
  const api = await serve({}, options);
  await api.registry.commit((await readTree('examples')).changes, { message: 'Load the example' });
  return api;
}

/**
 * Opens a page that must end with a clean console, having asked no other origin for anything.
 * Chromium logs each refused request itself, so a test names the statuses that it provokes; 0 is no answer.
 */
export async function visit(
  url,
  { refusals = [], viewport = { width: 1360, height: 800 }, origins = [] } = {},
) {
  const context = await browser.newContext({
    viewport,
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  const page = await context.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    const [isFailedLoad, given = 0] =
      /^Failed to load resource: (?:.* status of (\d+))?/.exec(message.text()) ?? [];
    const status = isFailedLoad && Number(given);
    if (message.type() === 'error' && !refusals.includes(status))
      problems.push(`${message.text()} ${message.location().url}`);
  });
  page.on('request', (request) => {
    if (![new URL(url).origin, ...origins].includes(new URL(request.url()).origin))
      problems.push(request.url());
  });
  onTestFinished(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Runs in the page. axe fails or errs if elements change under it, so only an undisturbed run counts. */
async function auditOnceStill() {
  let changes = 0;
  const observer = new MutationObserver(() => changes++);
  observer.observe(document.getElementById('root'), {
    childList: true,
    subtree: true,
    characterData: true,
  });
  for (let tries = 1; ; tries++) {
    const before = changes;
    const audit = window.axe.run();
    await audit.catch(() => {});
    if (changes === before || tries === 20) return audit.finally(() => observer.disconnect());
  }
}

/** Checks a screen with axe in both themes. Set SCREENSHOTS to a folder to keep pictures of it. */
export async function inspect(page, name, { isLoading = false } = {}) {
  await page
    .getByText('Loading…')
    .first()
    .waitFor({ state: isLoading ? 'visible' : 'detached' });
  await page.evaluate(axe.source);
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(auditOnceStill);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`) });
    expect
      .soft(
        violations.flatMap(({ id, nodes }) =>
          nodes.map(({ html }) => `${name}, ${colorScheme}: ${id} ${html}`),
        ),
      )
      .toEqual([]);
  }
  expect
    .soft(
      await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
      `${name} fits`,
    )
    .toBe(true);
  if (process.env.SCREENSHOTS) await pictureOnPhone(page, name);
}

/** With the main button hovered, and a control focused. */
async function pictureOnPhone(page, name) {
  const size = page.viewportSize();
  const focused = await page.evaluateHandle(() => document.activeElement);
  await page.setViewportSize({ width: 390, height: 800 });
  const main = page.locator('button.primary:visible').last();
  if ((await main.count()) > 0) await main.hover({ force: true });
  // Moving the focus would close a list of completions.
  if ((await main.count()) > 0 && (await page.getByRole('listbox').count()) === 0)
    await main.focus();
  await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-phone.png`) });
  await page.setViewportSize(size);
  await focused.evaluate((element) => element.focus());
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const editor = (scope, name = 'Document') =>
  scope.getByRole('textbox', { name, exact: true });
export const dialog = (page) => page.getByRole('dialog').last();

/** Waits until some element within the scope shows this text. */
export const shows = (scope, text) => scope.filter({ hasText: text }).first().waitFor();

/** Types over a whole text. With no name, that is the document's, in its own tab. */
export async function write(page, text, name) {
  if (!name) await link(page, 'Text').click();
  await editor(page, name).click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
}

/** Agrees to the change under review. */
export async function confirm(page, action, message = '') {
  await dialog(page).getByLabel('Message').fill(message);
  await button(dialog(page), action).click();
  await page.getByRole('dialog').first().waitFor({ state: 'detached' });
}

export async function signIn(page, token) {
  await page.getByLabel('Token', { exact: true }).fill(token);
  await button(page, 'Sign in').click();
}

/** The real ingress chart and its heirs, with two environments. */
export async function serveIngress(context, options) {
  const folder = sharedData(context, 'real/ingress');
  const changes = (await readTree(folder)).changes.map((change) => {
    if (change.op !== 'put') return change;
    const source = readFileSync(join(folder, change.platform, `${change.version}.yaml`), 'utf8');
    return { ...change, content: undefined, source, format: 'yaml' };
  });
  const api = await serve({}, options);
  const overlay = (environment, controller) => ({
    op: 'overlay',
    platform: 'aws',
    environment,
    content: { controller },
  });
  await api.registry.commit(changes, { message: 'Import the chart', author: 'pipeline' });
  const environments = ['staging', 'prod'].map((name) => ({ op: 'environment', name }));
  await api.registry.commit(environments, { message: 'Open staging and prod', author: 'ops' });
  await api.registry.commit(
    [
      overlay('staging', { replicaCount: 2, metrics: { enabled: true }, extraArgs: { v: '3' } }),
      overlay('prod', { replicaCount: 6, minReadySeconds: 10 }),
    ],
    { message: 'Size the pods', author: 'ops' },
  );
  return api;
}

/** Reaches a control as someone without a mouse does, and then presses some keys. */
export async function byKeyboard(control, ...keys) {
  const { keyboard } = control.page();
  // 0 once it has the focus, and otherwise the way to it.
  const way = () =>
    control.evaluate((element) => {
      const place = document.activeElement.compareDocumentPosition(element);
      return place && (place & Node.DOCUMENT_POSITION_PRECEDING ? 'Shift+Tab' : 'Tab');
    });
  for (let presses = 0, key = await way(); key; key = await way()) {
    if (++presses > 300) throw new Error(`${control} cannot be reached by keyboard`);
    await keyboard.press(key);
  }
  for (const key of keys) await keyboard.press(key);
}

export async function typeInto(control, text, ...keys) {
  await byKeyboard(control, 'ControlOrMeta+A');
  await control.page().keyboard.type(text);
  await byKeyboard(control, ...keys);
}

export async function agreeByKeyboard(page, action, message = 'By keyboard') {
  await shows(dialog(page), /will change/);
  await typeInto(dialog(page).getByLabel('Message'), message);
  await byKeyboard(button(dialog(page), action), 'Enter');
  await page.getByRole('dialog').first().waitFor({ state: 'detached' });
}

export const control = (scope, name) => scope.getByLabel(name, { exact: true });
