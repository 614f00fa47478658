import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();

it('writes the example into a new folder, and never among other files', async () => {
  const cwd = scratch({ 'mine/@environments.json': 'mine', file: '' });
  expect((await stemma(['init', 'new/config'], { cwd })).code).toBe(0);
  expect(filesIn(join(cwd, 'new/config'))).toEqual(filesIn('examples'));

  expect((await stemma(['init', 'mine'], { cwd })).stderr).toContain('mine is not empty');
  expect(readFileSync(join(cwd, 'mine/@environments.json'), 'utf8')).toBe('mine');
  expect((await stemma(['init', 'file'], { cwd })).stderr).toBe('error: file: not a directory\n');
});

it('says to run npm ci when it is packed before that', () => {
  const cwd = scratch();
  for (const name of ['package.json', 'scripts'])
    cpSync(name, join(cwd, name), { recursive: true });
  const { status, stderr } = spawnSync('npm', ['pack'], { cwd, encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('Run "npm ci" first.')]);
  expect(stderr).not.toContain('ERR_MODULE_NOT_FOUND');
});
