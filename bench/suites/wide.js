// A store of 390,000 outputs that all inherit from one base, beside the last release.
import { race } from '../support/measure.js';
import { lastRelease } from '../support/released.js';
import { compare, mebibytes, ms } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { coreAt, wide } from '../support/workloads.js';

const main = lastRelease();
if (!main) process.exit(1);
const [now, old] = [await wide(scratch('now.db')), await wide(scratch('old.db'), { main })];
const editing = (server) => (round) => server.call('PUT', 'core/1.0.0', coreAt(round + 1));
const took = await race(29, { now: editing(now), old: editing(old) });
compare('an edit of the base', took.now, took.old, ms, { atMost: 0.5 });
compare('peak memory, after 30', now.peakResident(), old.peakResident(), mebibytes, {
  atMost: 0.5,
});
await Promise.all([now.stop(), old.stop()]);
