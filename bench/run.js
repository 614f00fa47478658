// Runs the benchmarks named on the command line, or by default `regressions`. See docs/operating/performance.md.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const suites = new URL('suites/', import.meta.url);
const known = readdirSync(suites).map((file) => file.replace(/\.js$/, ''));
const { values, positionals } = parseArgs({
  options: { together: { type: 'boolean' } },
  allowPositionals: true,
});
const named = positionals.length > 0 ? positionals : ['regressions'];
const wanted = named.includes('all') ? known : named;

const unknown = wanted.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}"; choose from all, ${known.join(', ')}.`);
  process.exit(1);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of wanted) {
  console.log(`\n${name}`);
  // A process each, so that one's heap and compiled code do not colour the next.
  const suite = fileURLToPath(new URL(`${name}.js`, suites));
  const isTogether = values.together || name === 'regressions';
  const env = { ...process.env, BENCH_TOGETHER: isTogether ? '1' : '' };
  const { status } = spawnSync(process.execPath, ['--expose-gc', suite], { stdio: 'inherit', env });
  if (status !== 0) process.exitCode = 1;
}
