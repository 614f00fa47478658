// On a wide store: what proposals cost an edit beside them, and how long an abort waits behind heavy work.

import { setTimeout as sleep } from 'node:timers/promises';
import { postgresPrograms, startPostgres } from '../../test/support/postgres.js';
import { median, race, time, times } from '../support/measure.js';
import { startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { appWith, coreAt, put, wide } from '../support/workloads.js';

const propose = (server, id, round) =>
  server.call('PUT', `-/proposals/${id}`, {
    changes: [put('core', '1.0.0', coreAt(round))],
    stages: [{ percent: 5 }],
  });

async function edits(platforms, versions) {
  const [quiet, busy] = [
    await wide(scratch(`quiet-${platforms}.db`), { platforms, versions }),
    await wide(scratch(`busy-${platforms}.db`), { platforms, versions }),
  ];
  for (const server of [quiet, busy]) {
    await server.call('PUT', 'app2@env0/overlay', { hidden: 'by the overlay' });
    await server.call('PUT', '-/policies/other', { platforms: ['solo'], approvals: 1 });
    const guarded = { platforms: ['app2'], environments: ['env0'], approvals: 1 };
    await server.call('PUT', '-/policies/guarded', guarded);
  }
  await propose(busy, 'rolling', 1);
  await busy.call('POST', '-/proposals/rolling/advance?override=benchmark', { stage: 0 });
  for (const n of times(20, (each) => each)) await propose(busy, `open${n}`, n + 2);

  const shapes = {
    'a version': (round) => ['app1/1.3.0', appWith({ edit: round })],
    'a new version': (round) => [`app1/2.${round}.0`, appWith({})],
    'an overlay': (round) => ['app1@env5/overlay', { edit: round }],
    // It reaches a guarded output without changing that, so each candidate must be asked.
    'a value hidden under a policy': (round) => [
      'app2/1.3.0',
      appWith({ minor: 3, hidden: round }),
    ],
  };
  await Promise.all(
    [quiet, busy].map((server) =>
      server.call('PUT', 'app2/1.3.0?override=benchmark', appWith({ minor: 3, hidden: -1 })),
    ),
  );
  console.log(`  ${platforms} platforms of ${versions}, beside 1 rolling and 20 open, over quiet:`);
  for (const [what, edit] of Object.entries(shapes)) {
    const on = (server) => (round) => server.call('PUT', ...edit(round));
    const took = await race(49, { quiet: on(quiet), busy: on(busy) });
    report(`  ${what}`, took.busy / took.quiet, {
      atMost: 3,
      note: `${ms(took.busy)}; ${ms(took.quiet)}`,
    });
  }
  const states = (await busy.call('GET', '-/proposals')).map(
    ({ state, reason }) => reason ?? state,
  );
  if (String(states) !== String([...times(20, () => 'open'), 'rolling']))
    throw new Error(`the proposals did not stay as they were: ${states}`);
  await Promise.all([quiet.stop(), busy.stop()]);
}

/** Repeats each call without a pause. Gives the function that stops that. */
function keepCalling(calls) {
  let isOver = false;
  const loops = calls.map(async (call) => {
    for (let round = 1; !isOver; round++) await call(round);
  });
  return () => {
    isOver = true;
    return Promise.all(loops);
  };
}

/** The rollout is on another platform than `core`, or the edits of that would abort it first. */
async function aborts(label, heavy, aborting) {
  const waits = [];
  let edits = 0;
  for (const round of times(9, (n) => n)) {
    await aborting.call('PUT', '-/proposals/p', {
      changes: [put('solo', '1.0.0', { round })],
      stages: [{}],
    });
    await aborting.call('POST', '-/proposals/p/advance', { stage: 0 });
    const stop = keepCalling([
      ...times(2, () => () => heavy.call('PUT', 'core/1.0.0?dryRun=true', coreAt(-1))),
      ...times(2, () => () => heavy.call('PUT', 'core/1.0.0', coreAt(++edits))),
    ]);
    // So that the aborts meet each part of a commit's work.
    await sleep(300 + round * 450);
    waits.push(await time(() => aborting.call('POST', '-/proposals/p/abort')));
    await stop();
  }
  report(`the slowest abort under heavy work, ${label}`, Math.max(...waits), {
    unit: 'ms',
    atMost: 1000,
    note: `median ${ms(median(waits))}`,
  });
}

async function turns(slow, quick) {
  let edits = 1000;
  const edit = () => time(() => slow.call('PUT', 'core/1.0.0', coreAt(++edits)));
  const alone = median([await edit(), await edit(), await edit()]);
  const stop = keepCalling([
    (round) => Promise.all([sleep(1000 / 23), quick.call('PUT', 'solo/1.0.0', { small: round })]),
  ]);
  const raced = median([await edit(), await edit(), await edit()]);
  await stop();
  report('a base edit beside 23 writes a second: over alone', raced / alone, {
    atMost: 5,
    note: ms(raced),
  });
}

await edits(300, 100);
await edits(30, 100);
await edits(10, 3000);

const alone = await wide(scratch('aborts.db'));
await aborts('SQLite', alone, alone);
await alone.stop();

if (postgresPrograms()) {
  const postgres = await startPostgres();
  try {
    const [one, other] = [await wide(postgres.url), await startStemma(postgres.url)];
    await aborts('PostgreSQL', one, one);
    await aborts('at another server', one, other);
    await turns(one, other);
    await Promise.all([one.stop(), other.stop()]);
  } finally {
    await postgres.remove();
  }
} else console.log('  PostgreSQL is missing, so several servers are left out.');
