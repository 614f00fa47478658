// Documents of 0.5 KB over a base of 50 KB. For 100,000 of them, that is 5 GB of outputs.
import { takeTurns } from '../support/measure.js';
import { isInstalled } from '../support/processes.js';
import { lastRelease } from '../support/released.js';
import { compare, mebibytes, ms, perSecond, report } from '../support/report.js';
import { firstReads, largeStore, startUpOf } from '../support/workloads.js';

const main = lastRelease();
if (!main || !isInstalled('wrk', 'wrk')) process.exit(1);
const wanted = (count) => String(count) === (process.env.SHAPE ?? String(count));

if (wanted(100_000)) {
  const small = await largeStore(10_000);
  const [large, old] = [await largeStore(100_000), await largeStore(100_000, main)];
  const start = await takeTurns(3, {
    small: () => startUpOf(small),
    large: () => startUpOf(large),
    old: () => startUpOf(old),
  });
  const [now, then] = [await firstReads(large, 100_000), await firstReads(old, 100_000)];
  console.log('  100,000 documents, beside the last release:');
  compare('  start-up', start.large, start.old, ms, { atMost: 0.333 });
  compare('  first reads', now.rate, then.rate, perSecond);
  compare('  resident after reading them all', now.resident, then.resident, mebibytes);
  report('  its peak', now.peak, { unit: 'MiB', atMost: 1024 });
  compare('start-up: over that with 10,000', start.large, start.small, ms, { atMost: 12 });
}

if (wanted(1_000_000)) {
  // Collecting a heap of this size can hold a read up for seconds.
  const read = async (command) =>
    firstReads(await largeStore(1_000_000, command), 200_000, { seconds: 20, patience: 20 });
  const [now, then] = [await read(), await read(main)];
  console.log('  1,000,000 documents and 200,000 first reads, beside the last release:');
  compare('  start-up', now.startUp, then.startUp, ms, { atMost: 0.333 });
  compare('  first reads', now.rate, then.rate, perSecond);
  report('  peak', now.peak, { unit: 'MiB', atMost: 3072, note: `beside ${mebibytes(then.peak)}` });
  report('  the longest wait', now.longest, {
    unit: 'ms',
    atMost: 250,
    note: `beside ${ms(then.longest)}`,
  });
}
