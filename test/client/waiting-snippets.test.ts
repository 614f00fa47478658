import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { listed } from '../support/readers.js';
import { relayTo } from '../support/relay.js';
import { scratch } from '../support/scratch.js';
import { snippet } from '../support/snippets.js';
import { tool } from '../support/tools.js';
import { eventually } from '../support/watch.js';

const RUNS = [
  ['A shell', 'curl', 'main.sh', 'exec sh main.sh'],
  ['Python', 'python3', 'main.py', 'exec python3 main.py'],
  ['Go', 'go', 'main.go', 'CGO_ENABLED=0 go build -o main main.go && exec ./main'],
  ['Java', 'java', 'Main.java', 'exec java Main.java'],
];

it.for(RUNS)(
  'the lines for %s in docs/guides/any-language.md wait and report',
  async ([heading, program, file, command], context) => {
    tool(context, program);
    const api = await serve({ 'ios/2.0.0': { api: { timeoutMs: 8000 } } }, { adminToken: 'key' });
    await api.registry.putEnvironment('prod');
    const relay = await relayTo(api.url);
    const cwd = scratch({ [file]: snippet(heading, relay.url, 'any-language') });
    const env = { PATH: process.env.PATH, HOME: process.env.HOME ?? cwd, STEMMA_TOKEN: 'key' };
    const child = spawn('sh', ['-c', command], {
      cwd,
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    onTestFinished(() => void process.kill(-child.pid, 'SIGKILL'));
    const lines = [];
    createInterface(child.stdout).on('line', (line) => lines.push(line));
    const set = (timeoutMs) => api.registry.put('ios@prod', { api: { timeoutMs } });
    const isWaitingAs = async (state, revision) => {
      await expect
        .poll(() => listed(api), { timeout: 100_000 })
        .toMatchObject([{ state, revision, live: true, reporting: true }]);
      await eventually(async () => (await api.get('/metrics')).text).toContain(
        'stemma_watchers 1\n',
      );
    };

    await isWaitingAs('applied', 2);
    await set(8);
    await isWaitingAs('refused', 3);
    relay.cutAll();
    await set(9000);
    await isWaitingAs('applied', 4);
    expect(lines).toEqual(['8000', '9000']);
    // One that polled would have read far more often.
    expect((await api.registry.usage())[0].reads).toBeLessThanOrEqual(4);
  },
);
