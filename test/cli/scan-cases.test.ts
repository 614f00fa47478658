import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stemma } from '../support/processes.js';

const CASES = 'test/advisories/cases';

it.each(readdirSync(CASES).filter((name) => /^\d/.test(name)))('%s', async (name) => {
  const cwd = join(CASES, name);
  const wanted = JSON.parse(readFileSync(join(cwd, 'expect.json'), 'utf8'));
  const { code, stdout, stderr } = await stemma(['scan', ...wanted.args], { cwd });
  expect(code).toBe(wanted.exit);
  for (const text of wanted.mentions) expect(stdout + stderr).toContain(text);
  if (wanted.maxFullDescription)
    expect(
      JSON.parse(stdout).runs[0].tool.driver.rules[0].fullDescription.text.length,
    ).toBeLessThanOrEqual(wanted.maxFullDescription);

  const json = await stemma(['scan', ...wanted.args.slice(0, 2), '--json'], { cwd });
  const { findings } = JSON.parse(json.stdout || '{"findings": []}');
  expect(findings.map((each) => `${each.rule_id} ${each.package}@${each.version}`)).toEqual(
    wanted.findings,
  );
  if (wanted.severity) expect(findings[0].severity).toBe(wanted.severity);
});
