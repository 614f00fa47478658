import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseSafely, patched } from '../support/patches.js';
import { serveProcess } from '../support/processes.js';
import { scratch, sharedData } from '../support/scratch.js';

it('gives the expected outputs for real configuration, also after a restart', async (context) => {
  const real = sharedData(context, 'real');
  const trees = ['tsconfig', 'ingress'];
  const expected = trees
    .flatMap((tree) =>
      readFileSync(join(real, 'expected', `${tree}.jsonl`), 'utf8')
        .trim()
        .split('\n'),
    )
    .map((line) => JSON.parse(line));
  const outputsOn = (server) =>
    Promise.all(
      expected.map(async ({ id }) => ({
        id,
        output: (await server.get(`/api/${id}/output`)).body,
      })),
    );
  expect(expected).toHaveLength(59);

  const dir = scratch();
  const first = await serveProcess(join(dir, 'a.db'));
  for (const tree of trees) {
    const { code, stderr } = await first.run('push', join(real, tree));
    expect([code, stderr.match(/^warning.*/gm)]).toEqual([0, null]);
  }
  expect(await outputsOn(first)).toEqual(expected);
  await first.stop();

  const second = await serveProcess(join(dir, 'a.db'));
  expect(await outputsOn(second)).toEqual(expected);

  const chart = readFileSync(join(real, 'ingress/chart/4.15.1.yaml'), 'utf8');
  writeFileSync(join(dir, 'chart.yaml'), chart.replace('replicaCount: 1', 'replicaCount: 3'));
  const { stdout } = await second.run('put', 'chart/4.16.0', join(dir, 'chart.yaml'));
  expect(stdout).toBe('aws-tls/1.0.0\naws/1.0.0\nchart/4.16.0\ncloud/1.0.0\n');
});

async function ingress(context) {
  const real = sharedData(context, 'real');
  const server = await serveProcess(':memory:');
  await server.run('push', join(real, 'ingress'));
  return {
    server,
    chartOf: (version) => readFileSync(join(real, `ingress/chart/${version}.yaml`), 'utf8'),
  };
}

it('shows in a dry run of a new chart exactly the patches that the commit makes', async (context) => {
  const { server, chartOf } = await ingress(context);
  const save = (query) =>
    server.put(`/api/chart/4.16.0${query}`, chartOf('4.11.8'), {
      'content-type': 'application/yaml',
    });
  const { impact } = (await save('?dryRun=true')).body;
  expect(impact.map(({ id }) => id)).toEqual((await save('')).body.changed);

  for (const { id, patch } of impact.filter((each) => each.id !== 'chart/4.16.0')) {
    expect((await server.get(`/api/-/diff?from=${id}@1&to=${id}`)).body).toEqual({ patch });
    const before = await server.get(`/api/${id}/output?at=1`);
    expect(patched(before.text, JSON.stringify(patch))).toEqual(
      parseSafely((await server.get(`/api/${id}/output`)).text),
    );
  }
});

it('steps back from recalled charts, and names who is stuck', async (context) => {
  const { server } = await ingress(context);
  const recall = async (id, range) =>
    JSON.parse(
      (await server.run('recall', 'put', id, 'chart', range, '--reason', 'Bad', '--json')).stdout,
    );
  expect((await recall('new', '>=4.15.0')).stuck).toEqual([]);
  expect((await server.get('/api/aws/1.0.0/explain')).body.references).toEqual([
    { path: '', reference: 'chart/^4.0.0', selected: 'chart/4.14.5' },
  ]);
  expect((await recall('old', '4.9.1')).stuck).toEqual(['exoscale/1.0.0']);
});
