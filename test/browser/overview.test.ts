import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, withProposals } from '../support/proposals.js';
import { eventually } from '../support/watch.js';
import {
  agreeByKeyboard,
  button,
  byKeyboard,
  control,
  dialog,
  inspect,
  link,
  serveIngress,
  shows,
  signIn,
  typeInto,
  visit,
} from './support.js';

const card = (page, name) => page.getByRole('region', { name });

it('finds platforms, versions, keys and values from one box', async (context) => {
  const api = await serveIngress(context);
  const page = await visit(api.url);
  await link(page, 'chart').waitFor();
  const search = async (text) => {
    await page.keyboard.press('ControlOrMeta+K');
    await page.keyboard.type(text);
    await page.getByText('Searching…').waitFor({ state: 'detached' });
  };
  await search('aws');
  await shows(page.getByRole('option'), 'aws-load-balancer-type');
  await inspect(page, 'search');
  for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
  await page.waitForURL('**/platforms/aws-tls');

  await search('chart/4.12.8');
  await page.keyboard.press('Enter');
  await page.waitForURL('**/chart/4.12.8');

  await search('CONTROLLER.minready');
  await shows(page.getByRole('option').first(), 'controller.minReadySeconds = 10aws@prod');
  await page.keyboard.press('Enter');
  await eventually(() => control(page, 'controller.minReadySeconds').inputValue()).toBe('10');
  expect(await page.getByRole('radio', { name: 'prod' }).isChecked()).toBe(true);

  await search('chart replicaCount');
  await shows(
    page.getByRole('option').first(),
    'controller.replicaCount = 1chart/4.15.1and 10 older',
  );
  await page.keyboard.press('Escape');

  await search('no such thing');
  await shows(dialog(page), 'Nothing contains');
  await inspect(page, 'search-empty');
});

it('leads with what waits for me, filters the log, and restores a past state', async (context) => {
  const api = withProposals(await serveIngress(context, { adminToken: 'key' }));
  const original = (await api.registry.source('aws')).text;
  await api.registry.put(
    'aws/1.0.0',
    { '@extends': 'chart/^4.0.0', controller: { kind: 'DaemonSet' } },
    { author: 'ana', message: 'One on each node' },
  );
  await api.registry.put(
    'aws@prod',
    { controller: { replicaCount: 9, minReadySeconds: 10 } },
    { author: 'ben', message: 'More pods for the sale' },
  );
  await api.put('/api/-/policies/clouds', { platforms: ['do'], approvals: 1 });
  await api.propose('resize', [put('do/1.0.0', { '@extends': 'chart' })], {
    message: 'Use the defaults',
  });
  await api.propose('canary', [put('kind/1.0.0', { '@extends': 'chart' })], {
    message: 'Try it in staging',
    stages: [{ environments: ['staging'], percent: 10 }],
  });
  await api.advance('canary', 0);
  const { token } = (await api.post('/api/-/tokens', { name: 'cy', write: '*', environments: '*' }))
    .body;
  const page = await visit(api.url);
  await signIn(page, token);
  await shows(card(page, 'Waiting for you'), 'resize');
  await shows(card(page, 'Rolling out'), 'canary');
  await shows(card(page, 'Recent changes'), 'aws@prod: controller.replicaCount 6 → 9');
  await inspect(page, 'home');

  const messages = () => page.locator('summary .grows > span').allTextContents();
  await byKeyboard(link(page, 'All changes'), 'Enter');
  await typeInto(control(page, 'Author'), 'ana', 'Enter');
  await eventually(messages).toEqual(['One on each node']);
  await byKeyboard(control(page, 'Author'), 'ControlOrMeta+A', 'Delete');
  await byKeyboard(control(page, 'Overlays in'), 'End');
  await typeInto(control(page, 'Platform'), 'aws', 'Enter');
  await eventually(messages).toEqual(['More pods for the sale', 'Size the pods']);
  await byKeyboard(page.locator('summary').first(), 'Enter');
  await shows(page.locator('ins'), 'controller.replicaCount: 9');
  await inspect(page, 'log-filtered');

  await page.goto(`${api.url}/ui/platforms/aws/1.0.0/history`);
  await byKeyboard(page.locator('summary', { hasText: 'Import the chart' }), 'Enter');
  await byKeyboard(
    button(
      page.locator('.commit li').filter({ hasText: 'aws/1.0.0' }),
      'Restore all of it as it was…',
    ).first(),
    'Enter',
  );
  await agreeByKeyboard(page, 'Restore');
  expect((await api.registry.source('aws')).text).toBe(original);

  await api.delete('/api/aws@staging/overlay?message=Oops');
  await page.goto(`${api.url}/ui/log`);
  await byKeyboard(page.locator('summary', { hasText: 'Oops' }), 'Enter');
  await byKeyboard(button(page, 'Bring it back…'), 'Enter');
  await agreeByKeyboard(page, 'Restore');
  expect(api.registry.get('aws@staging').controller.replicaCount).toBe(2);
});

it('opens the graph on platforms, and expands one to its versions', async (context) => {
  const api = await serveIngress(context);
  const page = await visit(`${api.url}/ui/graph`);
  const boxes = () => page.locator('.version-box').count();
  await eventually(boxes).toBe(10);
  await inspect(page, 'graph-platforms');
  await byKeyboard(button(page, 'chart 11 versions'), 'Enter');
  await eventually(boxes).toBe(20);
  await inspect(page, 'graph-expanded');
  await byKeyboard(button(page, 'Collapse chart'), 'Enter');
  await eventually(boxes).toBe(10);
});

it('opens any selector, on any tab', async (context) => {
  const api = await serveIngress(context);
  const page = await visit(api.url);
  for (const [asked, opened] of [
    ['chart/latest', 'chart/4.15.1'],
    ['chart/%5E3/history', 'chart/3.41.0/history'],
    ['chart/~4.11 || 4.8.x/text?environment=prod', 'chart/4.11.8/text?environment=prod'],
    ['chart/v4.9.1', 'chart/4.9.1'],
    ['chart/4.13?match=floor', 'chart/4.12.8'],
  ]) {
    await page.goto(`${api.url}/ui/platforms/${asked}`);
    await page.waitForURL(`${api.url}/ui/platforms/${opened}`);
  }
  await page.goto(`${api.url}/ui/platforms/chart/9.x`);
  await shows(page.getByRole('alert'), '9.x');
  await inspect(page, 'nothing-selected');
});

const SCREENS = {
  home: '/',
  values: '/ui/platforms/aws/1.0.0?find=controller.service.e',
  text: '/ui/platforms/aws/1.0.0/text',
  comparison: '/ui/platforms/aws/1.0.0/environments',
  platform: '/ui/platforms/chart',
  log: '/ui/log',
  graph: '/ui/graph',
  environments: '/ui/environments',
  proposals: '/ui/proposals',
};

it('fits a phone, and says so while it loads and when the server fails', async (context) => {
  const api = await serveIngress(context);
  const page = await visit(api.url, { viewport: { width: 380, height: 760 }, refusals: [503] });
  const data = /annotated|commits|graph|platforms\/chart$|api\/-\/proposals/;
  const isData = ({ pathname }) => pathname.startsWith('/api/') && data.test(pathname);
  for (const [name, path] of Object.entries(SCREENS)) {
    await page.goto(api.url + path);
    await page.locator('h1').waitFor();
    await inspect(page, `phone-${name}`);
    if (name === 'environments') continue;

    const held = [];
    await page.route(isData, (route) => held.push(route));
    await page.reload();
    await eventually(() => held.length).toBeGreaterThan(0);
    await inspect(page, `loading-${name}`, { isLoading: true });
    const fail = (route) =>
      route
        .fulfill({ status: 503, json: { code: 'unavailable', error: 'the store is down' } })
        .catch(() => {});
    await page.route(isData, fail);
    for (const route of held) await fail(route);
    await shows(page.getByRole('alert'), 'the store is down');
    await inspect(page, `failing-${name}`);
    await page.unrouteAll();
  }
});

it('has something to say on an empty screen', async () => {
  const api = await serve({ 'app/1.0.0': {} });
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0`);
  await page.getByText('No values yet').waitFor();
  await inspect(page, 'empty-values');
  await link(page, 'Compare environments').click();
  await page.getByText('Nothing to compare').waitFor();
  await api.registry.commit([{ op: 'environment', name: 'prod' }]);
  await page.getByText('No differences').waitFor();
  await inspect(page, 'empty-comparison');
});
