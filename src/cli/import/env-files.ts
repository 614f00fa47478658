// `.env` has no standard. The npm package `dotenv` is followed, and a warning says where others differ.

import { parse } from 'dotenv';
import { variablesOf } from '../../core/formats/variables.js';
import type { JsonObject } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import { runAtOnce } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import { tell } from '../terminal.js';
import type { InputFile } from './formats.js';
import { inLayers, type Tool } from './tool.js';

const SKIPPED: readonly (readonly [words: string, reason: string])[] = [
  ['local', 'it is for one machine'],
  ['example|sample|template|tpl|dist|defaults|schema', 'it is only an example'],
  ['keys|me|vault|enc|encrypted|gpg', 'it holds keys, or is encrypted'],
  ['bak|backup|old|orig|save|swp|.*~', 'it is an old copy'],
];

const ASSIGNMENT =
  /^[ \t]*(?:export[ \t]+)?(?<name>[\w.-]+)[ \t]*(?<sign>[=:])(?<gap>[ \t]*)(?<quoted>(?:'(?:\\'|[^'])*'|"(?:\\"|[^"])*"|`[^`]*`)(?=[ \t]*(?:#|$))|)(?<rest>.*)/gm;

type Assignment = Record<'name' | 'sign' | 'gap' | 'quoted' | 'rest', string>;

export const dotenv: Tool = {
  name: 'dotenv',
  files: /^\.env(?:\.(?<environment>.+))?$/,
  refuses: (name) =>
    SKIPPED.find(([words]) => new RegExp(`(?:^|\\.)(?:${words})(?:\\.|$)`, 'i').test(name))?.[1],
  async load(inputs) {
    const drafts = await inLayers(
      inputs,
      readDotenv,
      (layers) => new Map(layers.flatMap((layer) => [...layer])),
    );
    const names = new Set(drafts.flatMap(({ output }) => Array.from(output, ([name]) => name)));
    const respelled = [...names].filter(
      (name) => !runAtOnce(variablesOf(new Map([[name, '']]), {})).has(name),
    );
    if (respelled.length > 0)
      tell(
        `warning: "stemma run" would respell ${listSome(respelled)}; give it --style exact to keep the names`,
      );
    return drafts;
  },
};

export function readDotenv({ text, note }: InputFile): JsonObject {
  const variables = new Map(Object.entries(parse(text)));
  const assignments = Array.from(
    text.matchAll(ASSIGNMENT),
    ({ groups }) => groups as Assignment,
  ).filter(({ name }) => variables.has(name));
  const seen = new Set<string>();
  const doubts = assignments.flatMap((assignment) => {
    const { name } = assignment;
    const found = doubtsAbout(assignment);
    if (seen.has(name))
      found.push('it is set twice; the last value is taken, but some take the first');
    seen.add(name);
    return found.map((doubt) => ({ name, doubt }));
  });
  // Values are often secret, so only names are shown.
  for (const [doubt, group] of groupBy(doubts, (each) => each.doubt))
    note(`${[...new Set(group.map(({ name }) => name))].join(', ')}: ${doubt}`);

  const unread = text.replace(ASSIGNMENT, (all, name) =>
    variables.has(name) ? all.replace(/[^\n]+/g, '') : all,
  );
  for (const [index, line] of unread.split('\n').entries())
    if (!/^\s*(?:#|$)/.test(line)) note(`line ${index + 1} sets no variable, so it is left out`);
  return variables;
}

function doubtsAbout({ sign, gap, quoted, rest }: Assignment): string[] {
  const [bare = ''] = rest.split('#', 1);
  const isLiteral = quoted.startsWith("'");
  const expanded = isLiteral ? '' : quoted + bare;
  const doubts: [boolean, string][] = [
    [
      !quoted && rest.includes('#') && !/\s$/.test(gap + bare),
      'the value is cut at "#", which Docker Compose and shells keep; quote it to keep it',
    ],
    [
      expanded.includes('\\') || (isLiteral && /\\[\\']/.test(quoted)),
      'only \\n and \\r in double quotes are escapes here; other programs differ on backslashes',
    ],
    [/\$[\w{(]/.test(expanded), '"$" stays text, where Docker Compose and shells fill in a value'],
    [quoted.startsWith('`'), 'the backticks are taken for quotes, which other programs do not do'],
    [/["'`]/.test(bare), 'its quotes do not enclose the whole value, and programs differ on that'],
    [sign === ':', '":" is taken for "=", which not every program does'],
    [/^["']?encrypted:/.test(quoted + bare), 'it is encrypted, and nothing here decrypts it'],
  ];
  return doubts.flatMap(([applies, doubt]) => (applies ? [doubt] : []));
}
