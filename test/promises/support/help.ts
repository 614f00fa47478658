import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PRINTER = fileURLToPath(new URL('print-help.js', import.meta.url));

/** What `--help` says of each command, such as `['token', 'create']`, if it is there. */
export function helpsOf(build, commands) {
  const args = [PRINTER, join(build, 'dist/cli/main.js'), JSON.stringify(commands)];
  const texts = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', env: {} }));
  return commands.map((command, index) => parseHelp(command, texts[index]));
}

/** The help of these commands and of all below them. */
export function allHelpOf(build, commands = [[]]) {
  const helps = helpsOf(build, commands);
  const below = helps.flatMap(({ command, names }) => names.map((name) => [...command, name]));
  return below.length > 0 ? [...helps, ...allHelpOf(build, below)] : helps;
}

function parseHelp(command, text) {
  const [usage, ...sections] = text.split('\n\n');
  const words = usage.split(/\s+/).slice(2);
  // For a command that it does not know, it prints the help of the parent.
  if (!command.every((name, index) => words[index]?.split('|').includes(name))) return undefined;

  const operands = words
    .slice(command.length)
    .filter((word) => !/^\[(options|command)]$/.test(word));
  const rows = sections
    .filter((section) => !/^(Examples|Arguments):/.test(section))
    .flatMap(rowsIn);
  const choices = sections.filter((section) => section.startsWith('Arguments:')).flatMap(rowsIn);
  return {
    command,
    fewest: operands.filter((word) => word.startsWith('<')).length,
    most: operands.some((word) => word.includes('...')) ? Infinity : operands.length,
    names: rows.flatMap((row) => /^(?!help )[a-z][\w-]*/.exec(row) ?? []),
    offers: [
      ...rows.filter((row) => row.startsWith('-')).flatMap(offersOfFlag),
      ...choices.flatMap((row, index) =>
        choicesIn(row).map((each) => `argument ${index + 1} ${each}`),
      ),
    ],
  };
}

/** The indented rows under a heading, with wrapped lines joined again. */
function rowsIn(section) {
  return section.replace(/\n {3,}/g, '  ').match(/(?<=^ {2})\S.*/gm) ?? [];
}

function offersOfFlag(row) {
  const [term] = row.split(/ {2,}/);
  const names = term.match(/(?<=^|, )-[\w-]+/g);
  const name = names.at(-1);
  return [
    ...(term.includes('<') ? [] : names),
    ...(/[<[]/.test(term) ? names.map((each) => `${each} VALUE`) : []),
    ...choicesIn(row).map((choice) => `${name} ${choice}`),
    ...[...row.matchAll(/\b(env|default):\s+("[^"]*"|[\w.]+)/g)].map(
      ([, kind, value]) => `${name}, ${kind} ${value}`,
    ),
  ];
}

function choicesIn(row) {
  return /choices:((?:\s+"[^"]*",?)+)/.exec(row)?.[1].match(/"[^"]*"/g) ?? [];
}
