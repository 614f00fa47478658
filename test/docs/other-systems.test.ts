// The examples that are for Kubernetes, GitHub Actions and Spring Boot. Each test does with them what that system would.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { load } from 'cloud-config-client';
import { expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { serve } from '../support/http.js';
import { listen, startIssuer } from '../support/issuer.js';
import { linkCommand, serveProcess, started, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { postgres } from '../support/stores.js';
import { tool } from '../support/tools.js';
import { eventually } from '../support/watch.js';
import { blocksOf } from './pages.js';

const adminToken = 'the-admin-token';

const codeOf = (guide, pattern) =>
  blocksOf(`docs/guides/${guide}.md`).flatMap(({ code }) => (pattern.test(code) ? code : []));

/** Runs the guide's `grant put` for an issuer, with this one in its place. */
async function grantAsShown(guide, api, issuer) {
  const [command] = /(?<=\$ stemma )grant put \S+ --issuer(?:.*\\\n)*.*/.exec(
    codeOf(guide, /--issuer/).join(''),
  );
  const args = command.replace(/[\\']/g, '').split(/\s+/);
  args[args.indexOf('--issuer') + 1] = issuer.url;
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN: adminToken };
  expect(await stemma(args, { env })).toMatchObject({ code: 0 });
}

it('has manifests whose server passes its probes, and whose pod reads by its service account', async () => {
  const [deployment, service, pod] = codeOf('kubernetes', /^apiVersion/)
    .flatMap((code) => parseAllDocuments(code))
    .map((document) => document.toJS());
  const variablesOf = ({ env }) =>
    Object.fromEntries(env.map(({ name, value = pod.metadata.name }) => [name, value]));

  const image = readFileSync('Dockerfile', 'utf8');
  expect(image).toMatch(/^USER [1-9]\d*\b/m);
  const [container] = deployment.spec.template.spec.containers;
  const env = { ...variablesOf(container), STEMMA_ADMIN_TOKEN: adminToken };
  const server = await serveProcess(await postgres.locate(), { env });
  const probes = [container.startupProbe, container.readinessProbe].map(({ httpGet }) => httpGet);
  for (const { path } of probes) expect((await server.get(path)).status).toBe(200);
  for (const port of [service.spec.ports[0].targetPort, ...probes.map(({ port }) => port)])
    expect(image).toContain(` PORT=${port}\n`);

  const [admin, cluster] = [server.as(adminToken), await startIssuer()];
  await admin.put('/api/-/environments/prod', {});
  await admin.put('/api/web/1.0.0', { n: 1 });
  await grantAsShown('kubernetes', server, cluster);

  const { containers, volumes, serviceAccountName: name } = pod.spec;
  const [{ command, volumeMounts }] = containers;
  const volume = volumes.find((each) => each.projected);
  const { audience, path } = volume.projected.sources[0].serviceAccountToken;
  const { mountPath } = volumeMounts.find((each) => each.name === volume.name);
  const claims = { namespace: pod.metadata.namespace, serviceaccount: { name } };
  const root = scratch({
    [`${mountPath}/${path}`]: await cluster.sign({ aud: [audience], 'kubernetes.io': claims }),
    'app.js': 'console.log(process.env.APP_N); setInterval(() => {}, 1000);',
  });
  const { STEMMA_TOKEN_FILE, POD } = variablesOf(containers[0]);
  const args = command.slice(1).map((arg) => arg.replace('$(POD)', POD).replace(/^\//, `${root}/`));
  const app = started(server, args, root, { STEMMA_TOKEN_FILE: root + STEMMA_TOKEN_FILE });
  await eventually(() => app.lines).toEqual(['1']);
  await admin.put('/api/web/1.0.0', { n: 2 });
  await eventually(() => app.lines).toEqual(['1', '2']);
  expect((await admin.get('/api/-/readers')).body.readers).toMatchObject([{ reader: POD }]);
});

it('has a job for GitHub Actions that pushes with no stored token', async (context) => {
  for (const program of ['curl', 'jq']) tool(context, program);
  const [api, github] = [await serve({}, { adminToken }), await startIssuer()];
  await grantAsShown('team', api, github);
  const runner = await listen(async ({ url, headers }, response) => {
    const aud = new URLSearchParams(url).get('audience');
    const claims = { aud, sub: 'repo', repository_id: '123456789', ref: 'refs/heads/main' };
    const isJob = headers.authorization === 'Bearer of-the-job';
    response.end(JSON.stringify({ value: isJob && (await github.sign(claims)) }));
  });

  const { run } = parse(codeOf('team', /^permissions:/)[0]).steps.at(-1);
  const cwd = scratch({ 'config/web/1.0.0.json': '{"n": 1}' });
  linkCommand(cwd);
  const env = {
    PATH: `${cwd}:${process.env.PATH}`,
    ACTIONS_ID_TOKEN_REQUEST_URL: `${runner}/?api-version=2.0`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'of-the-job',
  };
  const script = run.replace(/--url \S+/, `--url ${api.url}`);
  await promisify(execFile)('bash', ['-ec', script], { cwd, env });
  expect(api.registry.get('web')).toEqual({ n: 1 });
});

it("has properties with which a client of Spring's protocol reads, as a reader", async () => {
  const api = await serve({ 'shop/1.0.0': { n: 1 }, 'shop/2.0.0': { n: 2 } }, { adminToken });
  await api.registry.putEnvironment('prod');
  await api.registry.put('shop@prod', { where: 'prod' });
  const variables = { HOSTNAME: 'shop-1', STEMMA_TOKEN: adminToken };
  const [properties] = codeOf('spring', /^spring\.application/);
  const property = (name) =>
    new RegExp(`^spring\\.${name}=(.*)`, 'm')
      .exec(properties)[1]
      .replace(/\$\{(\w+)\}/, (_, variable) => variables[variable]);

  const config = await load({
    endpoint: property('config.import').replace('configserver:https://config.example.com', api.url),
    name: property('application.name'),
    profiles: property('profiles.active'),
    label: property('cloud.config.label'),
    auth: { user: property('cloud.config.username'), pass: property('cloud.config.password') },
  });
  expect(config.toObject()).toEqual({ n: 1, where: 'prod' });
  expect((await api.registry.readers()).readers).toMatchObject([{ reader: 'shop-1' }]);
});
