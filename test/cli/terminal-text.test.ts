import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';

it("prints users' text as text, in colour only on request", async () => {
  const api = await serve({ 'a/1.0.0': { k: 1 }, 'b/1.0.0': { '@extends': 'a/>=1 <2 || 3' } });
  await api.registry.put(
    'a/1.0.0',
    { k: 1, '\x1b[2J\n': 2 },
    { message: 'one\n9 forged \x1b[31m' },
  );
  const run = async (args, env) => (await stemma([...args, '--url', api.url], { env })).stdout;

  expect(await run(['history', 'b/1.0.0', '--limit', '1'])).toMatch(
    /^3 {2}\S+ {2}anonymous {2}one\\n9 forged \\u001b\[31m\n$/,
  );
  expect(await run(['diff', 'b@2', 'b'], { FORCE_COLOR: '1' })).toBe(
    '\x1b[32m+ /\\u001b[2J\\n: 2\x1b[0m\n',
  );
  expect(await run(['dependents', 'a'])).toBe('b/1.0.0  direct\n');
  expect(await run(['graph'])).toBe(
    'flowchart BT\n  n0["a/1.0.0"]\n  n1["b/1.0.0"]\n  n1 -->|"a/#62;=1 #60;2 #124;#124; 3"| n0\n',
  );
});
