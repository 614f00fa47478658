import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { readTree } from '../../src/cli/folder/tree.js';
import { launchChromium } from '../support/chromium.js';
import { serve } from '../support/http.js';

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
 * Chromium logs each refused request itself, so a test names the statuses that it provokes.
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
    const status = Number(/^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1]);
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
export async function inspect(page, name) {
  await page.getByText('Loading…').first().waitFor({ state: 'detached' });
  await page.evaluate(axe.source);
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(auditOnceStill);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`) });
    const serious = violations.filter(
      ({ impact }) => impact === 'serious' || impact === 'critical',
    );
    expect
      .soft(
        serious.flatMap(({ id, nodes }) =>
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
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const editor = (scope, name = 'Document') =>
  scope.getByRole('textbox', { name, exact: true });
export const dialog = (page) => page.getByRole('dialog').last();

/** Waits until some element within the scope shows this text. */
export const shows = (scope, text) => scope.filter({ hasText: text }).first().waitFor();

export async function write(page, text, name) {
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
