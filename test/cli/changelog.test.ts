import { expect, it } from 'vitest';
import { atTime } from '../support/dated.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';

async function serveMarch() {
  const api = await serve();
  const { registry } = api;
  await atTime('2024-02-20T10:00Z', async () => {
    await registry.putSettings({ expressions: true, attributes: { country: 'text' } });
    await registry.put('core/1.0.0', { timeout: 8000, maps: true });
    await registry.put('ios/2.0.0', { '@extends': 'core' });
  });
  const maps = { '@when': [{ if: { country: 'DE' }, then: false }], '@else': true };
  await atTime('2024-03-04T10:00Z', () =>
    registry.put('core/1.0.0', { timeout: 5000, maps }, { author: 'ana', message: 'Fail faster' }),
  );
  await atTime('2024-03-12T10:00Z', () =>
    registry.put('ios/2.1.0', { '@extends': 'core', dark: true }, { author: 'ben' }),
  );
  return { registry, run: (...words) => stemma([...words, '--url', api.url]) };
}

it('prints release notes', async () => {
  const { run } = await serveMarch();
  expect(await run('changelog', 'ios', '--since', '2024-03-01')).toEqual({
    code: 0,
    stderr: '',
    stdout: `# Changes to ios

2 commits after revision 3, up to revision 5.

## New versions

- ios/2.1.0

## Changed values

### ios/2.0.0, ios/2.1.0

\`\`\`diff
+ /maps, case 1: false if country is DE
- /timeout: 8000
+ /timeout: 5000
\`\`\`

### ios/2.1.0

\`\`\`diff
+ /dark: true
\`\`\`

## Commits

- 2024-03-12: No message (revision 5, by ben)
- 2024-03-04: Fail faster (revision 4, by ana)
`,
  });
  const json = await run('changelog', '--since', '3', '--until', '2024-03-04', '--json');
  expect(JSON.parse(json.stdout)).toMatchObject({ since: 3, until: 4, differenceCount: 2 });
});

it('says what it leaves out, and when the store is younger than the period', async () => {
  const { run } = await serveMarch();
  const { code, stdout, stderr } = await run('changelog', '--since', '2020-01-01', '--limit', '1');
  expect(code).toBe(0);
  expect(stderr).toMatch(/^note: "2020-01-01" is before the store began/);
  expect(stdout.match(/(?<=^Not shown: )[^.]+/gm)).toEqual([
    '2 more new or deleted versions',
    '2 more differences',
    '4 older commits',
  ]);
});

it("keeps users' text as text", async () => {
  const { registry, run } = await serveMarch();
  await registry.put(
    'my_app_/1.0.0',
    { 'a\n```\n# b': '\x1b[2J' },
    { author: '*x*', message: '<img src=x> [a](b)\n# `c`\x1b[2J' },
  );
  const lines = (await run('changelog', '--since', '5')).stdout.split('\n');
  expect(lines).toContain('### my\\_app\\_/1.0.0');
  expect(lines).toContain('+ /a\\n```\\n# b: "\\u001b[2J"');
  expect(lines.at(-2).slice(14)).toBe(
    String.raw`\<img src=x\> \[a\](b) \# \`c\`\u001b\[2J (revision 6, by \*x\*)`,
  );
});

it('takes a date in --at, and at the end of a reference', async () => {
  const { run } = await serveMarch();
  const old = { timeout: 8000, maps: true };
  expect(JSON.parse((await run('get', 'ios', '--at', '2024-03-03')).stdout)).toEqual(old);
  expect(JSON.parse((await run('get', 'ios@2024-03-04T11:59+02:00')).stdout)).toEqual(old);
  expect((await run('diff', 'ios@2024-03-04', 'ios')).stdout).toBe('+ /dark: true\n');
  expect(await run('diff', 'ios@03/04/2024', 'ios')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"03/04/2024" is ambiguous'),
  });
});
