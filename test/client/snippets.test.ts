import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { linkPackage } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { snippet } from '../support/snippets.js';
import { tool } from '../support/tools.js';

const RUNS = [
  ['Node', 'node', 'main.mjs', 'node main.mjs'],
  ['A shell', 'curl', 'main.sh', 'sh main.sh'],
  ['Python', 'python3', 'main.py', 'python3 main.py'],
  ['Go', 'go', 'main.go', 'CGO_ENABLED=0 go run main.go'],
  ['Java', 'java', 'Main.java', 'java Main.java'],
  [
    'Kotlin',
    'kotlinc',
    'main.kt',
    'kotlinc -nowarn main.kt -include-runtime -d main.jar && java -jar main.jar',
  ],
];

it.for(RUNS)(
  'the lines for %s in docs/guides/clients.md work',
  async ([heading, program, file, command], context) => {
    tool(context, program);
    const api = await serve(
      { 'ios/2.0.0': { api: { timeoutMs: 1 } } },
      { adminToken: 'key', public: ['ios@prod'] },
    );
    await api.registry.putEnvironment('prod');
    await api.registry.put('ios@prod', { api: { timeoutMs: 8000 } });

    const cwd = scratch({ [file]: snippet(heading, api.url) });
    linkPackage(cwd, 'client');

    const env = { PATH: process.env.PATH, HOME: process.env.HOME ?? cwd, STEMMA_TOKEN: 'key' };
    expect((await promisify(execFile)('sh', ['-c', command], { cwd, env })).stdout).toBe('8000\n');
  },
);
