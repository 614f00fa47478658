import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';
import {
  agreeByKeyboard,
  button,
  byKeyboard,
  confirm,
  control,
  dialog,
  editor,
  inspect,
  link,
  serveIngress,
  shows,
  signIn,
  typeInto,
  visit,
} from './support.js';

const filter = (page, text) => typeInto(page.getByRole('searchbox'), text);
const row = (page, key) =>
  page
    .getByRole('row')
    .filter({ has: page.getByRole('rowheader').getByText(key, { exact: true }) });
const keys = (page) => page.locator('.key .id').allTextContents();
const schema = {
  properties: {
    controller: {
      properties: {
        replicaCount: {
          type: 'integer',
          minimum: 1,
          maximum: 20,
          description: 'How many pods run',
        },
        kind: { enum: ['Deployment', 'DaemonSet'] },
      },
    },
  },
};

it('changes each kind of value by keyboard, with no JSON, and keeps the comments', async (context) => {
  const api = await serveIngress(context);
  await api.put('/api/-/contracts/sane', { platform: 'aws', schema });
  const before = (await api.registry.source('aws')).text;
  const page = await visit(`${api.url}/ui/platforms/aws/latest`);
  await byKeyboard(button(page, 'controller'), 'Enter');
  await shows(
    row(page, 'containerName'),
    /Configures the controller container name.*chart\/4.15.1/,
  );
  await inspect(page, 'values');

  await filter(page, 'controller.hostNetwork');
  await byKeyboard(page.getByRole('switch', { name: 'controller.hostNetwork' }), 'Space');
  await shows(row(page, 'hostNetwork'), 'over chart/4.15.1');

  await filter(page, 'controller.replicaCount');
  await shows(row(page, 'replicaCount'), 'How many pods run');
  await typeInto(control(page, 'controller.replicaCount'), '21', 'Enter');
  await shows(page.getByRole('alert'), 'It must be at most 20.');
  await inspect(page, 'values-out-of-bounds');
  await page.keyboard.press('ControlOrMeta+S');
  await page.getByText('Correct this value first').waitFor();
  await typeInto(control(page, 'controller.replicaCount'), '3', 'Enter');

  await filter(page, 'controller.kind');
  await byKeyboard(page.getByRole('combobox', { name: 'controller.kind' }), 'ArrowDown');

  await filter(page, 'controller.service.ipFamilies');
  await byKeyboard(
    page.getByRole('button', { name: /^Edit controller.service.ipFamilies/ }),
    'Enter',
  );
  await byKeyboard(button(dialog(page), 'Add an item'), 'Enter');
  await page.keyboard.type('IPv6');
  await inspect(page, 'values-list');
  await page.keyboard.press('Enter');

  await filter(page, 'controller.dnsPolicy');
  await byKeyboard(button(page, 'Override here: controller.dnsPolicy'), 'Enter');
  await filter(page, 'controller.minAvailable');
  await byKeyboard(button(page, 'Remove controller.minAvailable'), 'Enter');
  await shows(row(page, 'minAvailable'), 'removed');
  await byKeyboard(button(page, 'Remove controller'), 'Enter');
  await shows(page.locator('tr[data-pointer="/controller"]'), 'removed');
  await byKeyboard(button(page, 'Undo'), 'Enter');
  await filter(page, 'externalTrafficPolicy');
  await byKeyboard(
    button(page, 'Back to inherited: controller.service.externalTrafficPolicy'),
    'Enter',
  );

  await byKeyboard(button(page, 'Add a key'), 'Enter');
  await page.keyboard.type('cloud.accountId');
  await byKeyboard(control(dialog(page), 'Type'), 'ArrowDown');
  await typeInto(control(dialog(page), 'Value'), '9007199254740993');
  await inspect(page, 'values-new-key');
  await page.keyboard.press('Enter');
  await byKeyboard(page.getByRole('searchbox'), 'ControlOrMeta+A', 'Delete');
  await byKeyboard(page.getByLabel('Only what is set here'), 'Space');
  await row(page, 'accountId').waitFor();
  expect(await keys(page)).not.toContain('containerName');
  await inspect(page, 'values-set-here');

  await page.keyboard.press('ControlOrMeta+S');
  await agreeByKeyboard(page, 'Save');
  expect((await api.registry.source('aws')).text).toBe(
    `${before.replace('    externalTrafficPolicy: Local\n', '')}    ipFamilies:
      - "@extends": "..."
      - IPv6
  hostNetwork: true
  replicaCount: 3
  kind: DaemonSet
  dnsPolicy: ClusterFirst
  "@unset":
    - minAvailable
cloud:
  accountId: 9007199254740993
`,
  );
});

it('edits the draft that the text shows, and in an environment the overlay', async () => {
  const api = await serve();
  await api.registry.commit([{ op: 'environment', name: 'prod' }]);
  await api.put(
    '/api/app/1.0.0/source',
    '{\n  // In seconds\n  "wait": 2.50, // or so\n  "name": "a",\n  "on": false\n}\n',
  );
  const page = await visit(`${api.url}/ui/platforms/app/1.0.0`);
  await shows(row(page, 'wait'), 'In seconds');
  expect(await control(page, 'wait').inputValue()).toBe('2.50');
  await control(page, 'name').fill('<b>b</b>');
  await link(page, 'Text').click();
  await shows(editor(page), '// In seconds  "wait": 2.50, // or so  "name": "<b>b</b>"');
  await link(page, 'Values').click();

  await page.getByRole('radio', { name: 'prod' }).click();
  await shows(page.locator('main'), 'go to app@prod');
  await control(page, 'on').click();
  // Ctrl+S takes what is being typed.
  await typeInto(control(page, 'wait'), '1e3', 'ControlOrMeta+S');
  await confirm(page, 'Save');
  const outputs = await Promise.all(
    ['app', 'app@prod'].map((facet) => api.get(`/api/${facet}/latest/output`)),
  );
  expect(outputs.map(({ text }) => text)).toEqual([
    '{"wait":2.50,"name":"<b>b</b>","on":false}',
    '{"wait":1e3,"name":"<b>b</b>","on":true}',
  ]);
  expect(api.registry.revision).toBe(3);
});

it('compares environments, edits a cell, and copies values in a proposal', async (context) => {
  const api = await serveIngress(context);
  const page = await visit(`${api.url}/ui/platforms/aws/1.0.0`);
  await byKeyboard(link(page, 'Compare environments'), 'Enter');
  await eventually(() => keys(page)).toEqual([
    'controller',
    'extraArgs',
    'v',
    'minReadySeconds',
    'replicaCount',
    'metrics',
    'enabled',
  ]);
  expect(
    await row(page, 'minReadySeconds').getByRole('img', { name: 'Differs from Base' }).count(),
  ).toBe(1);
  await inspect(page, 'comparison');

  await typeInto(control(page, 'controller.replicaCount in staging'), '4', 'Enter');
  await byKeyboard(control(page, 'Pick controller.metrics.enabled'), 'Space');
  await byKeyboard(control(page, 'Pick controller.extraArgs.v'), 'Space');
  await byKeyboard(button(page, 'Copy 2 values'), 'Enter');
  await eventually(() => control(page, 'controller.extraArgs.v in prod').inputValue()).toBe('3');
  await byKeyboard(button(page, 'Back to inherited: controller.minReadySeconds in prod'), 'Enter');
  await eventually(() => control(page, 'controller.minReadySeconds in prod').inputValue()).toBe(
    '0',
  );
  await inspect(page, 'comparison-edited');

  await byKeyboard(button(page, 'Review and save'), 'Enter');
  await byKeyboard(page.getByRole('radio', { name: 'Apply it now' }), 'ArrowRight');
  await typeInto(page.getByLabel('Name of the proposal'), 'promote');
  await agreeByKeyboard(page, 'Propose');
  expect(api.registry.get('aws@prod').controller.metrics.enabled).toBe(false);
  await api.post('/api/-/proposals/promote/advance', { stage: 0 });
  expect((await api.get('/api/aws@prod/overlay')).body).toEqual({
    controller: { replicaCount: 6, extraArgs: { v: '3' }, metrics: { enabled: true } },
  });
  expect(api.registry.get('aws@staging').controller.replicaCount).toBe(4);
});

it('shows a token that only reads the values, and only its environments', async (context) => {
  const api = await serveIngress(context, { adminToken: 'key' });
  const { token } = (
    await api.post('/api/-/tokens', { name: 'viewer', read: ['aws'], environments: ['staging'] })
  ).body;
  const page = await visit(`${api.url}/ui/platforms/aws/1.0.0?find=controller.service.`);
  await signIn(page, token);
  await shows(row(page, 'ipFamilies'), 'hidden from you');
  await inspect(page, 'values-read-only');
  expect(await page.locator('tbody input, tbody select').count()).toBe(0);
  await link(page, 'Compare environments').click();
  await eventually(() => page.getByRole('columnheader').allTextContents()).toEqual([
    'Key',
    'Base',
    'staging',
  ]);
  await inspect(page, 'comparison-read-only');
  await link(page, 'Home').click();
  await shows(page.locator('.gist'), 'aws@staging');
  await inspect(page, 'home-read-only');
});
