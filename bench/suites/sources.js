// Setting one value in a 1 MiB YAML source, against saving that source, over HTTP.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { settings } from '../support/documents.js';
import { race, time } from '../support/measure.js';
import { ADMIN, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const text = stringify(settings(920_000)).replace(/^section/gm, '# About it.\nsection');
assert.ok(text.length > 1_000_000 && text.length < 2 ** 20, String(text.length));

const server = await startStemma(scratch('sources.db'));
await server.load([['small', settings(500)]]);

async function send(method, path, type, body) {
  const headers = { ...ADMIN, 'content-type': type };
  const response = await fetch(`${server.url}/api/large/1.0.0${path}`, { method, headers, body });
  assert.equal((await response.json()).changedCount, 1);
}
const save = (round) =>
  send('PUT', '/source', 'application/yaml', text.replace('retries: 0', `retries: ${round + 1}`));
const set = (round) =>
  send('PATCH', '', 'application/merge-patch+json', `{"section900":{"retries":${round + 9}}}`);

const result = await race(7, { save, set });
report('setting one value: over a save', result.set / result.save, {
  atMost: 2,
  note: `${ms(result.set)} beside ${ms(result.save)}`,
});

let [isSetting, longest] = [true, 0];
const setting = set(99).then(() => {
  isSetting = false;
});
while (isSetting) {
  longest = Math.max(longest, await time(() => server.call('GET', 'small/1.0.0/output')));
  await sleep(2);
}
await setting;
report('the longest wait of a reader meanwhile', longest, { atMost: 50, unit: 'ms' });
await server.stop();
