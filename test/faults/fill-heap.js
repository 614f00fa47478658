// Fills a part of the heap for good, and then runs guarded tasks that keep all that they make, until so many are refused.
// It prints how many mebibytes are in use by then.
import { measureShare, withinHeap } from '../../dist/support/heap.js';
import { runInSlices } from '../../dist/support/task.js';

const [storeMebibytes, pausesPerTask, refusals = 1] = process.argv.slice(2).map(Number);
const kept = [];
const keepMore = () => kept.push(Array.from({ length: 128 }, (_, n) => ({ n, entry: [n] })));

function mebibytesInUse() {
  measureShare();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

function* task() {
  for (let pauses = 0; pauses < pausesPerTask; pauses++) {
    keepMore();
    yield;
  }
}

while (mebibytesInUse() < storeMebibytes) for (let n = 0; n < 1000; n++) keepMore();

const refusal = new Error('refused');
for (let refused = 0; refused < refusals; )
  await runInSlices(withinHeap(task(), () => refusal)).catch((error) => {
    if (error !== refusal) throw error;
    refused++;
  });
console.log(mebibytesInUse());
