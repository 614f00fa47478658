import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';
import { stemma } from '../support/processes.js';
import { readVectors } from '../support/vectors.js';
import { raised } from '../versions/semver/overrides.js';

const EXIT = Symbol('exit');

/** Runs `stemma version` in this process. */
async function version(args, input: string | Buffer = '', { isTTY = false } = {}) {
  const written = { stdout: '', stderr: '' };
  const host = {
    stdin: Object.assign(Readable.from([Buffer.from(input)]), { isTTY }),
    stdout: { write: (text) => (written.stdout += text) },
    stderr: { write: (text) => (written.stderr += text) },
    exitCode: 0,
    exit(code) {
      host.exitCode = code;
      throw EXIT;
    },
  };
  try {
    await buildProgram(host).parseAsync(['version', ...args], { from: 'user' });
  } catch (error) {
    if (error !== EXIT) throw error;
  }
  return { code: host.exitCode, ...written };
}

async function expectOutcome(args, input, { stdout, exit }) {
  const result = await version(args, input);
  expect(result, JSON.stringify([args, input])).toMatchObject({ stdout, code: exit });
  if (exit !== 0) expect(result.stderr).toContain('error: ');
}

describe('the recorded answers', () => {
  it('of pysemver', async () => {
    const refused = () => ({ stdout: '', exit: 2 });
    const corrections = {
      'trailing-newline': refused,
      'unicode-digit': refused,
      'not-raised': ([command, a, b]) => ({
        stdout: `${command === 'bump' ? raised(b, a) : raised(a, b)}\n`,
        exit: 0,
      }),
    };
    for (const { op, args, result, quirk } of readVectors('pysemver-cli')) {
      expect(op).toBe('pysemver');
      await expectOutcome(args, '', quirk ? corrections[quirk](args) : result);
    }
  });

  it('of the Go program', async () => {
    const vectors = readVectors('go-semver').filter(({ op }) => op === 'cli');
    expect(vectors).toHaveLength(88);
    for (const { args, result } of vectors) {
      const [words, input] = args;
      // The two originals disagree on an unknown command, and pysemver's code wins.
      await expectOutcome(words, input, words[0] === 'nope' ? { stdout: '', exit: 2 } : result);
    }
  });
});

const TAGS = 'v1.10 1.2.0+7\nv2.0.0-rc.1\n1.2.0 1.2.0\n';

it.each([
  ['sort', TAGS, '1.2.0 1.2.0 1.2.0+7 v1.10 v2.0.0-rc.1'],
  ['sort -r', TAGS, 'v2.0.0-rc.1 v1.10 1.2.0+7 1.2.0 1.2.0'],
  ['filter >1.2', TAGS, 'v1.10'],
  ['filter >1.2 --include-prerelease', TAGS, 'v1.10 v2.0.0-rc.1'],
  ['max ~1.2', TAGS, '1.2.0+7'],
  ['max * --include-prerelease', TAGS, 'v2.0.0-rc.1'],
  ['filter ^3 --json', TAGS, '[]'],
  ['normalize --json', 'v1 2.1', '["1.0.0","2.1.0"]'],
  ['next --json', 'v1', '"1.0.1"'],
  ['compare 1.10 1.9 --scheme perl', '', '-1'],
  ['--scheme perl', '1.2 v5.36', 'v1.200.0 v5.36.0'],
  ['sort --scheme perl', '1.9 undef 1.10 undef', 'undef undef 1.10 1.9'],
  ['filter 1.5 --scheme perl', '1.4 1.50 2', '1.50 2'],
  ['compare 1.2.3 1.2.3.1 --scheme kong', '', '-1'],
  ['normalize --sort --scheme kong', 'v3.4.1.10 3.4.1.9', '3.4.1.9 3.4.1.10'],
  ['max <3.5.0 --scheme kong', '3.4.1 v3.4.1.1 3.5.0.0', 'v3.4.1.1'],
])('%s', async (line, input, words) => {
  const stdout = `${words.replaceAll(' ', '\n')}\n`;
  expect(await version(line.split(' '), input)).toEqual({ code: 0, stdout, stderr: '' });
});

it.each([
  ['check 1.2.3 --scheme maven', '', 2, 'unknown scheme "maven": use semver, kong or perl'],
  ['check 1.2.3-a --scheme perl', '', 2, 'at position 5'],
  ['bump major 1.2.3.4 --scheme kong', '', 2, 'bump follows SemVer'],
  ['next --scheme perl', '1.2', 1, 'cannot serve --scheme "perl"'],
  ['release --scheme kong', '1.2.3.4-a', 1, 'cannot serve --scheme "kong"'],
  ['release --fail-on-error=maybe', '', 1, 'Give true or false'],
  ['max ^3', TAGS, 1, 'no version on stdin is in "^3"'],
  ['filter ^x.y', TAGS, 1, 'Invalid range "^x.y" at position 3'],
  ['filter', TAGS, 1, "missing required argument 'range'"],
  ['sort --no-ignore-invalid-versions', '1\r\n2 x', 1, 'stdin: line 2: Invalid version "x"'],
  ['sort', Buffer.from('1.0.0\ncafé', 'latin1'), 1, 'stdin: line 2, column 4: byte 0xE9'],
  ['sort', Buffer.alloc(8 * 2 ** 20 + 1, '1 '), 1, 'stdin is larger than 8 MiB'],
  ['convert [1.0]', '', 1, "required option '--from <syntax>'"],
  ['convert [1.0.0.1] --from maven', '', 1, '1.0.0.1'],
  ['\x1b[2J', '', 2, "unknown command '\\u001b[2J'"],
])('refuses %j (%#)', async (line, input, code, message) => {
  const stderr = expect.stringContaining(message);
  expect(await version(line.split(' '), input)).toEqual({ code, stdout: '', stderr });
});

it('warns about each word that it skips, unless silent', async () => {
  expect((await version(['sort'], '1\n\nlatest 2')).stderr).toBe(
    'warning: skipped a word on line 3: Invalid version "latest" at position 0: ' +
      'expected the major number, found "l"\n',
  );
  expect(await version(['sort', '-q'], 'x 1')).toEqual({ code: 0, stdout: '1\n', stderr: '' });
});

it.each([
  ['prerelease', '1.2.3', 'warning: 1.2.3-rc.1 sorts below 1.2.3; nextver gives 1.2.4-rc.1\n'],
  ['build', '1.2.3+b9', 'warning: 1.2.3+b10 sorts below 1.2.3+b9\n'],
  ['build', '1.2.3+b.9', ''],
])('says when bump %s %s sorts lower', async (part, text, stderr) => {
  expect(await version(['bump', part, text])).toMatchObject({ code: 0, stderr });
});

it.each([
  ['a byte-order mark and CRLF', Buffer.from('\uFEFFv2\r\n1\r\n')],
  ['two files joined', Buffer.from('\uFEFFv2\n\uFEFF1\n')],
  ['UTF-16', Buffer.from('\uFEFFv2\r\n1\r\n', 'utf16le')],
  ['UTF-16 without a mark', Buffer.from('v2\n1\n', 'utf16le').swap16()],
  ['a no-break space', Buffer.from('v2\u00a01')],
])('reads stdin with %s', async (_name, input) => {
  expect(await version(['sort'], input)).toEqual({ code: 0, stdout: '1\nv2\n', stderr: '' });
});

it('converts a range, with warnings apart', async () => {
  expect(await version(['convert', '(,1.5]', '--from', 'maven'])).toMatchObject({
    code: 0,
    stdout: '<=1.5.0\n',
  });
  expect(await version(['convert', '1.5', '--from', 'maven'])).toEqual({
    code: 0,
    stdout: '1.5.0\n',
    stderr: expect.stringMatching(/^warning: /),
  });
  const events = '[{"introduced":"1.0.0"},{"fixed":"1.2.0"}]\r\n';
  expect((await version(['convert', events, '--from', 'osv'])).stderr).toContain(
    'includePrerelease',
  );
  const { stdout } = await version(['convert', '-', '--from', 'osv', '--json'], events);
  expect(JSON.parse(stdout)).toMatchObject({ range: '>=1.0.0 <1.2.0', includePrerelease: true });
});

it.each([[[]], [['bump']], [['help', 'max']]])('gives help for %j at a terminal', async (args) => {
  expect(await version(args, '', { isTTY: true })).toEqual({
    code: 0,
    stdout: expect.stringContaining('Examples:'),
    stderr: '',
  });
});

it.each([
  ['compare 1.0.0 2.0.0', 0, '-1\n'],
  ['check 1.0', 2, ''],
  ['compare 1.0.0', 2, ''],
  ['next prerelease', 0, '2.0.0-rc.2\n'],
  ['next build', 1, ''],
  ['max ^3', 1, ''],
])('runs %j as a program', async (line, code, stdout) => {
  const result = await stemma(['version', ...line.split(' ')], { input: TAGS });
  expect(result).toMatchObject({ code, stdout });
});
