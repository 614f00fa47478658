import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { button, confirm, dialog, inspect, link, shows, visit } from './support.js';

it('lists the findings of a platform, leads to each, and removes redundant overrides', async () => {
  const api = await serve({
    'core/1.0.0': { api: { retries: 3, timeout: 30 } },
    'core/2.0.0': { api: { retries: 3, timeout: 60 } },
    'ios/1.0.0': { '@extends': 'core/^1', api: { retries: 3, timeout: 5 } },
  });
  const page = await visit(`${api.url}/ui/platforms/ios`);
  await link(page, 'Findings').click();
  await shows(page.getByRole('listitem'), '"core/^1" selects 1.0.0, and the latest is 2.0.0');
  await inspect(page, 'findings');
  await link(page, 'ios/1.0.0 /api/retries').click();
  await page.locator('tr[data-pointer="/api/retries"]').waitFor();
  await page.goBack();

  await button(page, 'Remove redundant overrides').click();
  await shows(dialog(page), '/api/retries');
  await confirm(page, 'Remove');
  await shows(page.locator('.actions'), /^1 finding$/);
  expect((await api.get('/api/ios/1.0.0')).body).toMatchObject({
    content: { api: { timeout: 5 } },
    output: { api: { retries: 3, timeout: 5 } },
  });
  expect((await api.get('/api/-/search?q=retries')).body.matches).toHaveLength(2);
  await page.goto(`${api.url}/ui/platforms/core/findings`);
  await shows(page.locator('.empty'), 'Nothing to tidy');
});
