// What a rollout costs readers, watchers and other writers.
import { bucketOf } from '../../dist/registry/views/for-reader.js';
import { audience } from '../support/audience.js';
import { app, apps, settings } from '../support/documents.js';
import { median, race, takeTurns, times } from '../support/measure.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { isTogether } from '../support/together.js';
import { wrk } from '../support/wrk.js';

const baseAt = (round) => ({ ...settings(4500), round });
const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });

async function stemmaWith(name, documents, options) {
  const server = await startStemma(scratch(`${name}.db`), options);
  await server.load(documents);
  return {
    ...server,
    token: await server.readToken(),
    propose: (id, changes, stages) => server.call('PUT', `-/proposals/${id}`, { changes, stages }),
    advance: (id, stage) => server.call('POST', `-/proposals/${id}/advance`, { stage }),
  };
}

async function readers() {
  const documents = [['base', baseAt(0)], ...apps(1000)];
  const [calm, rolling] = [
    await stemmaWith('calm', documents, { core: 0 }),
    await stemmaWith('rolling', documents, { core: 0 }),
  ];
  await rolling.propose('p', [put('base', baseAt(1))], [{ percent: 50 }]);
  await rolling.advance('p', 0);

  const PATH = '/api/app0/%5E1.0.0/output';
  // Both build each request, so that the load costs the same.
  const asking = (query, start) => `local n = ${start}
    request = function() n = n + 1; return wrk.format(nil, "${PATH}" .. ${query}) end`;
  let [seen, halfWay] = [0];
  const rates = { plain: [], named: [] };
  while (seen < 1_000_000 || rates.named.length < 9) {
    rates.plain.push(await wrk(calm.url, { token: calm.token, lua: asking('""', 0) }));
    rates.named.push(
      await wrk(rolling.url, {
        token: rolling.token,
        lua: asking('"?reader=device-" .. n', rates.named.length * 1e6),
      }),
    );
    seen += rates.named.at(-1) * 2;
    if (seen > 250_000) halfWay ??= rolling.peakResident();
  }
  const note = `${Math.round(median(rates.named))}/s; ${Math.round(seen)} readers`;
  report('each read by another reader: against plain', median(rates.named) / median(rates.plain), {
    atLeast: 0.8,
    note,
  });
  report('peak memory: at the end over at a quarter', rolling.peakResident() / halfWay, {
    atMost: 1.1,
  });
  await Promise.all([calm.stop(), rolling.stop()]);
}

async function watchers() {
  const server = await stemmaWith('watched', [
    ['base', baseAt(0)],
    ['app', app(1)],
  ]);
  const crowd = await audience(
    server.url,
    server.token,
    10_000,
    undefined,
    (n) => `?reader=device-${n}`,
  );
  let edits = 0;
  const { commit, step, abort } = await takeTurns(9, {
    commit: () => crowd.after(() => server.call('PUT', 'base/1.0.0', baseAt(++edits))),
    async step() {
      // Just under all, so that each reader's bucket is worked out; the rest are named.
      const { seed } = await server.propose('p', [put('base', baseAt(-1))], [{}]);
      const last = times(10_000, (n) => `device-${n}`).filter(
        (reader) => bucketOf(seed, reader) === 9999,
      );
      await server.propose('p', [put('base', baseAt(-1))], [{ percent: 99.99, readers: last }]);
      return crowd.after(() => server.advance('p', 0));
    },
    abort: () => crowd.after(() => server.call('POST', '-/proposals/p/abort')),
  });
  report('a step to 10,000 watchers: over a commit', step / commit, {
    atMost: 1.5,
    note: ms(step),
  });
  report('an abort: the same', abort / commit, { atMost: 1.5, note: ms(abort) });
  await crowd.leave();
  await server.stop();
}

async function writers() {
  const family = (name) => [
    [name, baseAt(0)],
    ...times(1000, (n) => [`${name}-app${n}`, app(n, `${name}/^1.0.0`)]),
  ];
  const documents = times(11, (n) => family(`base${n}`)).flat();
  const [calm, busy] = [await stemmaWith('idle', documents), await stemmaWith('busy', documents)];
  // No more than ten may roll, and the other team has one.
  for (let n = isTogether ? 1 : 0; n < 10; n++) {
    await busy.propose(`p${n}`, [put(`base${n}`, baseAt(1))], [{ percent: 5 }]);
    await busy.advance(`p${n}`, 0);
  }
  const edits = {
    'an app': (server) => (round) =>
      server.call('PUT', 'base10-app0/1.0.0', { ...app(0, 'base10/^1.0.0'), round }),
    'a base of 1,000': (server) => (round) => server.call('PUT', 'base10/1.0.0', baseAt(round + 1)),
  };
  for (const [what, edit] of Object.entries(edits)) {
    const took = await race(199, { calm: edit(calm), busy: edit(busy) });
    report(`editing ${what} beside ten rollouts: over none`, took.busy / took.calm, {
      atMost: 1.5,
      note: ms(took.busy),
    });
  }
  await Promise.all([calm.stop(), busy.stop()]);
}

if (isInstalled('wrk', 'wrk')) await readers();
await watchers();
await writers();
