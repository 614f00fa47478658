// What it costs to show the whole change: a dry run, with its differences, against the commit itself.
import assert from 'node:assert/strict';
import { app, apps, settings } from '../support/documents.js';
import { race, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';
import { scene } from '../support/scene.js';

const COUNT = 10_000;
const put = (platform, content, version = '1.0.0') => ({ op: 'put', platform, version, content });
const oneKey = (n) => ({
  ...settings(5000),
  section3: { ...settings(5000).section3, retries: 10 + n },
});

const SHAPES = {
  'one key of the base': (n) => [put('base', oneKey(n))],
  'a new version of the base': (n) => [put('base', oneKey(n), `1.${n}.0`)],
  'a key in each of its 20 sections': (n) => [put('base', settings(5000, 'section', n))],
  'an overlay of the base': (n) => [
    {
      op: 'overlay',
      platform: 'base',
      environment: 'prod',
      content: { section2: { retries: 10 + n } },
    },
  ],
  'another edit in each of 10,000 documents': (n) =>
    times(COUNT, (each) => put(`app${each}`, { ...app(each), build: n * COUNT + each })),
};

for (const [name, changesOf] of Object.entries(SHAPES)) {
  await scene(
    name,
    [['base', settings(5000)], ...apps(COUNT)],
    async ({ server, send, during }) => {
      await server.call('PUT', '-/environments/prod', {});
      await server.call('PUT', '-/policies/some', {
        platforms: ['app9*'],
        environments: ['prod'],
        approvals: 1,
      });
      const bodies = times(8, (n) => JSON.stringify({ changes: changesOf(n + 1) }));
      const { dryRun, commit } = await race(5, {
        async dryRun(round) {
          const { changedCount, differences } = await server.call(
            'POST',
            '-/commits?dryRun=true',
            bodies[round],
          );
          assert.ok(changedCount >= COUNT && differences[0].guarded);
        },
        commit: (round) => server.call('POST', '-/commits?override=Benchmark', bodies[round]),
      });
      report(name, dryRun / commit, { atMost: 3, note: `${ms(dryRun)} against ${ms(commit)}` });
      await during('  the longest wait of a read', () =>
        send('POST', '-/commits?dryRun=true', bodies[7]),
      );
    },
  );
}
