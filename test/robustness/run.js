// Puts three servers and a PostgreSQL through seeded faults, and checks what their clients saw.
import { randomInt } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InvalidArgumentError, program } from 'commander';
import { tally } from './check/activity.js';
import { check } from './check/check.js';
import { checkProof, tallyProof } from './proof/check.js';
import { recordProof } from './proof/record.js';
import { checkReaders, tallyReaders } from './readers/check.js';
import { recordReaders } from './readers/record.js';
import { record } from './record/record.js';
import { checkRollouts, tallyRollouts } from './rollouts/check.js';
import { recordRollouts } from './rollouts/record.js';
import { CYCLE } from './schedule.js';
import { checkTogether, tallyTogether } from './together/check.js';
import { checkGrowth, describeGrowth } from './together/growth.js';
import { recordTogether } from './together/record.js';

/** The whole history is kept in memory. */
const MOST_ROUNDS = 1000;
const MOST_MINUTES = 120;
const SHOWN_OF_A_KIND = 3;

const upTo = (most) => (text) => {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
};

const options = program
  .name('robustness')
  .option('--seed <number>', 'fixes the requests and faults (default: random)', upTo(2 ** 32 - 1))
  .option('--rounds <number>', 'how many faults', upTo(MOST_ROUNDS), 10 * CYCLE)
  .option('--rollouts', 'add proposals, overlays, forgetting, a webhook, freezes and rewinds')
  .option('--readers', 'check the list of readers against clients that are killed too')
  .option('--proof', 'roll out good and bad changes to a fleet whose members come and go')
  .option('--together', 'readers, proof, secrets, placeholders and conditions, and measure growth')
  .option(
    '--minutes <number>',
    'with --together: for how long, in place of --rounds',
    upTo(MOST_MINUTES),
  )
  .option('--command <path>', 'the dist/cli/main.js of another build', (path) => resolve(path))
  .parse()
  .opts();
const { seed = randomInt(1, 2 ** 32), rounds, minutes, command } = options;
if (minutes && !options.together) program.error('--minutes needs --together');
let scene = { record, tally, check };
if (options.rollouts)
  scene = { record: recordRollouts, tally: tallyRollouts, check: checkRollouts };
if (options.proof) scene = { record: recordProof, tally: tallyProof, check: checkProof };
if (options.readers) scene = { record: recordReaders, tally: tallyReaders, check: checkReaders };
if (options.together)
  scene = { record: recordTogether, tally: tallyTogether, check: checkTogether };

let historySoFar;

function onRound(history) {
  historySoFar = history;
  const { faults, rests } = history;
  const { kind, server, isMidCommit } = faults.at(-1);
  const target = kind === 'kill' || kind === 'isolate' ? ` server ${server}` : '';
  const fault = `${kind}${target}${isMidCommit ? ' in mid-commit' : ''}`;
  console.log(`  ${`${faults.length}.`.padEnd(6)}${fault.padEnd(34)}revision ${rests.at(-1).head}`);
}

function report(history) {
  for (const [what, count] of Object.entries(scene.tally(history)))
    console.log(`${String(count).padStart(8)} ${what}`);
  const violations = scene.check(history);
  console.log(`${String(violations.length).padStart(8)} violations`);
  const growing = history.samples ? checkGrowth(history) : [];
  if (history.samples) console.log(describeGrowth(history));
  for (const each of growing) console.error(each);
  if (violations.length + growing.length === 0) return;

  const counts = new Map();
  for (const violation of violations) {
    const [kind] = violation.split(':');
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if (counts.get(kind) <= SHOWN_OF_A_KIND) console.error(violation);
  }
  console.error(`The history and all its violations are in ${save({ violations, ...history })}`);
  process.exitCode = 1;
}

/** A seed cannot repeat the interleaving, so this may be the only evidence. */
function save(history) {
  const file = join(mkdtempSync(join(tmpdir(), 'stemma-robustness-')), `seed-${seed}.json`);
  writeFileSync(file, JSON.stringify(history));
  return file;
}

const interrupt = new AbortController();
const stop = () => interrupt.abort(new Error('interrupted'));
process.on('SIGINT', stop).on('SIGTERM', stop).on('SIGHUP', stop);
// Even a closed pipe or a fault of our own must not leave servers running.
process.on('uncaughtException', (error) => interrupt.abort(error));

console.log(`Seed ${seed}, ${minutes ? `${minutes} minutes` : `${rounds} rounds`}`);
await scene
  .record({ seed, rounds, minutes, command, signal: interrupt.signal, onRound })
  .then(report, (error) => {
    console.error(`The run failed: ${error.message}`);
    if (historySoFar && !interrupt.signal.aborted)
      console.error(`The history so far is in ${save(historySoFar)}`);
    process.exitCode = 1;
  });
