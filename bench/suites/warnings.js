// The time of looking for warnings, over that of the rest of a durable commit over HTTP.
import { EMPTY_SNAPSHOT } from '../../dist/core/model/snapshot.js';
import { plan } from '../../dist/core/planning/plan.js';
import { prepare } from '../../dist/core/planning/prepare.js';
import { findWarnings } from '../../dist/core/warnings/find-warnings.js';
import { parseJson } from '../../dist/json/parse-json.js';
import { runAtOnce } from '../../dist/support/task.js';
import { app, apps, settings } from '../support/documents.js';
import { race, times } from '../support/measure.js';
import { startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const STORE = [
  ['base', settings(5000)],
  ['prod', { '@extends': 'base', section4: { retries: 9 } }],
  ['eu', { '@extends': 'base', section5: { regions: ['eu-west'] } }],
  ...apps(1000),
];
const SHAPES = {
  'one app': [299, (round) => [['app1', app(round)]]],
  'an app with two related parents': [299, (round) => [['app2', app(round, ['eu', 'prod'])]]],
  'a base of 1,000 apps': [99, (round) => [['base', settings(5000, 'section', round)]]],
  'a new document of 50 KB': [99, (round) => [[`wide${round}`, settings(50_000)]]],
  '1,000 apps at once': [15, (round) => times(1000, (n) => [`app${n}`, app(n + round + 1)])],
};

function planned(snapshot, documents) {
  const changes = documents.map(([platform, content]) => ({
    op: 'put',
    platform,
    version: '1.0.0',
    content: parseJson(JSON.stringify(content)),
  }));
  return runAtOnce(plan(snapshot, runAtOnce(prepare(snapshot, changes)).writes));
}

const server = await startStemma(scratch('warnings.db'));
await server.load(STORE);
const { after: snapshot } = planned(EMPTY_SNAPSHOT, STORE);
for (const [label, [rounds, documentsAt]] of Object.entries(SHAPES)) {
  const commits = times(rounds + 1, (round) => documentsAt(round + 5));
  const plans = commits.map((documents) => planned(snapshot, documents));
  const { commit, warnings } = await race(rounds, {
    commit: (round) => server.load(commits[round]),
    warnings: (round) => runAtOnce(findWarnings(plans[round])),
  });
  report(label, warnings / (commit - warnings), {
    atMost: 0.1,
    note: `${ms(warnings)} of ${ms(commit)}`,
  });
}
await server.stop();
