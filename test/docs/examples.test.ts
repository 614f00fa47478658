// Runs the examples of the manual. With UPDATE=1, it writes what the commands print into the pages.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { STEP } from '../support/steps.js';
import { tool } from '../support/tools.js';
import { blocksOf, PAGES } from './pages.js';
import { startReader } from './reader.js';

/** A line of a script that says what it gives: `1 + 1; // 2`. */
const CLAIM = /^(?!import |const )(.+); \/\/ (.+)$/gm;
const PICTURES = ['mermaid', 'text'];

/** The blocks that need more than a shell, and where each is run. */
const RUN_ELSEWHERE = [
  ['README.md', /^npm (?:ci|install)/, 'scripts/install/readme.js'],
  ['docs/start/first-rollout.md', /^npm /, 'scripts/install/readme.js'],
  ['docs/guides/clients.md', /^npm run pack:all/, 'scripts/check-install.js'],
  ['docs/guides/clients.md', /document\.title/, 'test/browser/client.test.ts'],
  ['docs/guides/clients.md', /^(?!import Foundation)/, 'test/client/snippets.test.ts'],
  ['docs/guides/any-language.md', /reports/, 'test/client/waiting-snippets.test.ts'],
  ['docs/guides/git.md', /^on:/, 'test/cli/push-since.test.ts'],
  ['docs/guides/team.md', /^permissions:/, 'test/docs/other-systems.test.ts'],
  ['docs/guides/spring.md', /^spring\.application/, 'test/docs/other-systems.test.ts'],
  ['docs/guides/kubernetes.md', /^apiVersion/, 'test/docs/other-systems.test.ts'],
  ['docs/operating/proxy.md', /proxy_pass/, 'test/operating/nginx.test.ts'],
  ['docs/toolkit/versions-npm.md', /"overrides"/, 'scripts/install/semver.js'],
  ['packages/stemma-semver.md', /"overrides"/, 'scripts/install/semver.js'],
  ['CONTRIBUTING.md', /contact/, 'test/docs/worked-change.test.ts'],
];

/** These need Swift, a Docker daemon and a running systemd. Their pages say that they are not run. */
const NOT_RUN = [
  ['docs/guides/clients.md', /^import Foundation/],
  ['docs/operating/deployment.md', /docker compose up/],
  ['docs/operating/deployment.md', /systemctl enable/],
];

const isListed = (list, path, { code }) =>
  list.some(([page, pattern]) => page === path && pattern.test(code));

const isRunHere = (path, block) =>
  block.language === 'console' ||
  block.file !== undefined ||
  (['js', 'ts'].includes(block.language) && !isListed(RUN_ELSEWHERE, path, block));

/** In what a page shows, `…` stands for part of a line or, alone on its line, for some lines. */
function fits(printed, shown) {
  const pattern = shown
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replace(/^…\n/gm, '(?:.*\\n)*?')
    .replaceAll('…', '.*');
  return new RegExp(`^${pattern}$`).test(printed);
}

const shortened = (printed) =>
  printed
    .replace(/\b(?:[\da-f]{16}){1,2}\b|(?<=\.)[\da-f]{8}(?=\*\*\*)|\d{4}-\d\d-\d\dT[\d:.]+Z/g, '…')
    .replace(/^([\w@-]+\/[\d.]+\n)(?:[\w@-]+\/[\d.]+\n){3,}/m, '$1…\n');

/** Gives the block as it should be. */
async function typed(reader, code) {
  let transcript = '';
  for (const [, command, shown] of code.matchAll(STEP)) {
    // What curl prints does not end its line.
    const printed = (await reader.type(command)).replace(/(?<=[^\n])$/, '\n');
    transcript += `$ ${command}\n${fits(printed, shown) ? shown : shortened(printed)}`;
  }
  return transcript;
}

async function runScript(reader, code) {
  const script = code.replace(CLAIM, 'assert.deepEqual($1, $2);');
  expect(script, 'a script that says nothing of what it gives').not.toBe(code);
  reader.save('example.mjs', `import assert from 'node:assert/strict';\n${script}`);
  expect(await reader.type('node example.mjs; echo "exit $?"')).toMatch(/(?:^|\n)exit 0\n$/);
}

it.for(PAGES.filter((path) => blocksOf(path).some((block) => isRunHere(path, block))))(
  '%s shows what its examples really do',
  { timeout: 300_000 },
  async (path, context) => {
    const written = readFileSync(path, 'utf8');
    const blocks = blocksOf(path).filter((block) => isRunHere(path, block));
    const examples = blocks.map(({ code }) => code).join('');
    for (const [program] of examples.matchAll(/\b(?:curl|git|openssl|prometheus)(?= )/g))
      tool(context, program);

    const reader = await startReader(examples);
    let [actual, from] = [written, 0];
    for (const { language, code, file } of blocks) {
      if (file) reader.save(file, code);
      else if (language !== 'console') await runScript(reader, code);
      else {
        const transcript = await typed(reader, code);
        const start = actual.indexOf(code, from);
        actual = actual.slice(0, start) + transcript + actual.slice(start + code.length);
        from = start + transcript.length;
      }
    }
    if (process.env.UPDATE) writeFileSync(path, actual);
    else expect(actual).toBe(written);
  },
);

it('has no example that no test runs, but those that are listed', () => {
  const blocks = PAGES.flatMap((path) => blocksOf(path).map((block) => ({ path, ...block })));
  const isKnown = ({ path, ...block }) =>
    PICTURES.includes(block.language) ||
    isRunHere(path, block) ||
    isListed([...RUN_ELSEWHERE, ...NOT_RUN], path, block);
  expect(blocks.filter((block) => !isKnown(block))).toEqual([]);

  const isStale = (row) =>
    !blocks.some(({ path, ...block }) => isListed([row], path, block)) ||
    !existsSync(row[2] ?? row[0]);
  expect([...RUN_ELSEWHERE, ...NOT_RUN].filter(isStale)).toEqual([]);
});

it('takes an ellipsis for any text, and nothing else', () => {
  expect(fits('a\nb\nc (1).\n', 'a\n…\nc (…).\n')).toBe(true);
  expect(fits('a\nb\n', 'a\n')).toBe(false);
  expect(fits('a\nb\n', 'a…\n')).toBe(false);
  expect(fits('ab\n', 'a.\n')).toBe(false);
});
