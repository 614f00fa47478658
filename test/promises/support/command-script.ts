import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { launch, stemma } from '../../support/processes.js';
import { scratch } from '../../support/scratch.js';
import { eventually } from '../../support/watch.js';
import { parseExactly, withoutChance } from './compare.js';
import { ADMIN_TOKEN, EXACT } from './rich-store.js';

const FILES = {
  'config/core/1.0.0.json': EXACT,
  'config/core/1.1.0.yaml': '"@extends": core/1.0.0\ntimeout: 30\n',
  'config/ios/2.0.0.jsonc': '{"@extends": "core/^1.0.0"} // A comment',
  'config/module/platform.json': '{"scheme": "perl", "versions": ["1.10"]}',
  'next.json': '{"timeout": 60}',
  'bad.json': '{"timeout": 1}',
  'schema.json': '{"properties": {"timeout": {"minimum": 10}}}',
};

/** In this order. A line that starts with `!` must fail. */
export const SCRIPT = [
  'push config -m Start --json',
  'contract put sane ios schema.json --range >=2 --json',
  '! put core/1.2.0 bad.json',
  'put core/1.2.0 next.json --dry-run',
  'put core/1.2.0 next.json --message Slower --json',
  'recall put slow core 1.2.0 --reason Slow --json',
  'contract list --json',
  'recall list --json',
  'list --json',
  'get ios/2.3.7 --match floor --at 1 --json',
  'explain ios /timeout --json',
  'dependents core/1.0.0 --json',
  'graph ios --json',
  'diff ios@3 ios --json',
  'history ios/2.0.0 --limit 2 --before 4 --json',
  'pull pulled --json',
  'pull outputs --resolved --json',
  'recall delete slow --json',
  'contract delete sane --json',
  'revert 3 --json',
  'delete module --json',
  'push pulled --prune --force --json',
  'token create ci --read core --write ios --expires 2999-01-31 --json',
  'token list --json',
  'token revoke TOKEN_ID --json',
  'backup stemma.backup --json',
];

/** Runs the script and `watch` with the commands of a build. Gives what each printed for scripts. */
export async function runScript(build, server) {
  const env = { STEMMA_URL: server.url, STEMMA_TOKEN: ADMIN_TOKEN };
  const options = { build, env, cwd: scratch(FILES) };
  const printed = {};
  let tokenId = '';
  for (const line of SCRIPT) {
    const words = line.replace(/^! /, '').replace('TOKEN_ID', tokenId).split(' ');
    const { code, stdout, stderr } = await stemma(words, options);
    expect(code, `${line}: ${stderr}`).toBe(line.startsWith('!') ? 1 : 0);
    if (!words.includes('--json')) continue;
    if (line.startsWith('token create')) tokenId = JSON.parse(stdout).id;
    const data = parseExactly(withoutChance(stdout));
    printed[line] = words[0] === 'get' ? { output: data } : data;
  }

  const lines = [];
  const watcher = launch(['watch', 'ios/^2.0.0', '--json'], options);
  createInterface(watcher.child.stdout).on('line', (line) => lines.push(line));
  await eventually(() => lines.length).toBe(1);
  await server.as(ADMIN_TOKEN).put('/api/ios/2.1.0', EXACT);
  await eventually(() => lines.length).toBe(2);
  expect(await watcher.stop()).toBe(0);
  return { ...printed, watch: lines };
}
