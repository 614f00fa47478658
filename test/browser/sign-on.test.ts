import Provider from 'oidc-provider';
import { expect, it } from 'vitest';
import { listen } from '../support/issuer.js';
import { freePort } from '../support/ports.js';
import { withProposals } from '../support/proposals.js';
import {
  button,
  confirm,
  dialog,
  inspect,
  link,
  serveExample,
  shows,
  signIn,
  visit,
} from './support.js';

const DEPLOY = 'Changing shared values too, as CI does';
const GROUPS = { ana: ['mobile'], bo: ['mobile'], cy: [] };

/** A real provider. It is at `localhost` and Stemma at `127.0.0.1`, so to the browser they are two sites. */
async function startProvider(publicUrl) {
  let provider = null;
  const url = (
    await listen((request, response) =>
      (request.url.startsWith('/interaction/') ? interact : provider.callback())(request, response),
    )
  ).replace('127.0.0.1', 'localhost');
  provider = new Provider(url, {
    clients: [
      { client_id: 'stemma', client_secret: 'shh', redirect_uris: [`${publicUrl}/auth/callback`] },
    ],
    claims: { email: ['email', 'email_verified'], profile: ['name'], groups: ['groups'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        email: `${sub}@example.com`,
        email_verified: true,
        groups: GROUPS[sub],
      }),
    }),
  });

  // Its built-in pages load a font from the internet.
  async function interact(request, response) {
    const accountId = new URL(request.url, url).searchParams.get('who');
    if (!accountId)
      return void response
        .setHeader('content-type', 'text/html')
        .end('<link rel=icon href=data:,><form><input name=who></form>');
    const grant = new provider.Grant({ accountId, clientId: 'stemma' });
    grant.addOIDCScope((await provider.interactionDetails(request, response)).params.scope);
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }
  return url;
}

it('people sign on, see what their grants give, and need each other to approve', async () => {
  const port = await freePort();
  const publicUrl = `http://127.0.0.1:${port}`;
  const oidcIssuer = await startProvider(publicUrl);
  const api = await serveExample({
    port,
    publicUrl,
    oidcIssuer,
    oidcClientId: 'stemma',
    oidcClientSecret: 'shh',
    adminToken: 'key',
    contact: '#config',
  });
  await api.registry.putPolicy('all', { platforms: '*', approvals: 1 });
  async function signedOn(who, path = '/') {
    const page = await visit(api.url + path, { origins: [oidcIssuer], refusals: [401] });
    if (who === 'cy') await inspect(page, 'sign-on');
    await link(page, 'Continue with single sign-on').click();
    await page.locator('[name=who]').fill(who);
    await page.keyboard.press('Enter');
    await page.waitForURL(api.url + path);
    return page;
  }

  const cy = await signedOn('cy');
  await shows(cy.getByRole('main'), 'Ask #config');
  await inspect(cy, 'no-grant');

  const admin = await visit(`${api.url}/ui/grants`);
  await admin.getByText('Use a token instead').click();
  await signIn(admin, 'key');
  await button(admin, 'New grant').click();
  await admin.getByLabel('What it is for').selectOption(DEPLOY);
  for (const [label, text] of [
    ['Name', 'mobile'],
    ['Claims', 'groups=mobile'],
    ['May read', 'core'],
    ['May write', 'io*'],
    ['Environments', '*'],
  ])
    await dialog(admin).getByLabel(label, { exact: true }).fill(text);
  await inspect(admin, 'new-grant');
  await button(dialog(admin), 'Review').click();
  await confirm(admin, 'Apply');
  await shows(admin.getByRole('listitem'), 'cy@example.com');
  await inspect(admin, 'grants');

  const ana = await signedOn('ana', '/ui/platforms/ios/1.0.0');
  await button(ana, 'Delete version').click();
  await dialog(ana).getByLabel('Name of the proposal').fill('retire');
  await confirm(ana, 'Propose');
  await shows(ana.getByRole('main'), 'Sent by ana@example.com');
  expect(await button(ana, 'Approve').count()).toBe(0);
  await link(ana, 'Platforms').click();
  await link(ana, 'core').waitFor();
  expect(await link(ana, 'android').count()).toBe(0);

  await ana.getByText('Settings', { exact: true }).click();
  await link(ana, 'Tokens').click();
  await button(ana, 'New token').click();
  await dialog(ana).getByLabel('Name').fill('laptop');
  await ana.getByLabel('What it is for').selectOption(DEPLOY);
  await dialog(ana).getByLabel('May write').fill('ios');
  await button(dialog(ana), 'Create').click();
  const laptop = api.as(await dialog(ana).locator('pre').textContent());
  await button(dialog(ana), 'Done').click();
  const own = await withProposals(laptop).approve('retire');
  expect([own.status, own.body.error]).toEqual([
    403,
    '"ana@example.com" has sent retire, so someone else must approve it',
  ]);

  const bo = await signedOn('bo', '/ui/proposals/retire');
  await button(bo, 'Approve').click();
  await button(dialog(bo), 'Approve').click();
  await shows(bo.getByRole('main'), 'Approved by bo@example.com');

  await button(admin, 'Revoke ana@example.com').click();
  await shows(dialog(admin), 'their tokens laptop');
  GROUPS.ana = [];
  await button(dialog(admin), 'Revoke').click();
  await shows(
    admin.getByRole('region', { name: 'Changes of access' }),
    /admin revoked ana@example.com, with the tokens laptop/,
  );
  expect((await laptop.get('/api/ios')).status).toBe(401);
  await link(ana, 'Continue with single sign-on').click();
  await shows(ana.getByRole('main'), 'You have no access yet');
  await shows(ana.locator('pre'), '"groups": []');
  await button(admin, 'Claims of bo@example.com').click();
  await shows(dialog(admin).locator('pre'), '"email": "bo@example.com"');
  await admin.keyboard.press('Escape');

  // The provider still knows Bo, and must ask all the same.
  await button(bo, 'Sign out').click();
  await link(bo, 'Continue with single sign-on').click();
  await bo.locator('[name=who]').fill('cy');
  await bo.keyboard.press('Enter');
  await shows(bo.getByRole('main'), 'signed in as cy@example.com');

  await link(admin, 'Webhooks').click();
  await button(admin, 'New webhook').click();
  await dialog(admin).getByLabel('Name').fill('chat');
  await dialog(admin).getByLabel('URL').fill('https://hooks.test/chat');
  await button(dialog(admin), 'Save').click();
  await shows(dialog(admin), 'whsec_');
  await button(dialog(admin), 'Done').click();
  await inspect(admin, 'webhooks');
});
