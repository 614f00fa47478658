import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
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
  for (const tree of trees) expect((await first.run('push', join(real, tree))).code).toBe(0);
  expect(await outputsOn(first)).toEqual(expected);
  await first.stop();

  const second = await serveProcess(join(dir, 'a.db'));
  expect(await outputsOn(second)).toEqual(expected);

  const chart = readFileSync(join(real, 'ingress/chart/4.15.1.yaml'), 'utf8');
  writeFileSync(join(dir, 'chart.yaml'), chart.replace('replicaCount: 1', 'replicaCount: 3'));
  const { stdout } = await second.run('put', 'chart/4.16.0', join(dir, 'chart.yaml'));
  expect(stdout).toBe('aws-tls/1.0.0\naws/1.0.0\nchart/4.16.0\ncloud/1.0.0\n');
});
