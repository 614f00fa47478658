// One member of a fleet, as a process of its own. It prints each value that it starts to run.
import { setTimeout as sleep } from 'node:timers/promises';

const [module, url, reader, settleMs] = process.argv.slice(2);
const { STEMMA_TOKEN: token } = process.env;
const { connect } = await import(module);

function validate({ n, fate }) {
  if (fate !== 'refused') return;
  console.log(JSON.stringify({ n, at: Date.now() }));
  throw new Error('it is bad');
}

function run({ n, fate }) {
  process.stdout.write(
    `${JSON.stringify({ n, at: Date.now() })}\n`,
    () => fate === 'crash' && process.exit(1),
  );
}

// It must not outlive the run, however that ends.
process.stdin.on('end', () => process.exit()).resume();
const options = {
  url,
  reference: 'fleet/latest',
  reader,
  token,
  settleMs: Number(settleMs),
  validate,
};
let config;
for (; !config; await sleep(100)) config = await connect(options).catch(() => undefined);
run(config.value);
config.onChange(run);
process.on('SIGTERM', () => config.close().then(() => process.exit()));
