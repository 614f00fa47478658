// Makes command lines from `--help` alone, and runs them as each kind of caller.

import { type ChildProcess, fork } from 'node:child_process';
import {
  closeSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch } from '../support/scratch.js';
import { filesIn, VALUES, valuesIn } from './finder.js';
import { CANARY, dueFromCommand } from './oracle.js';
import { ROLLING } from './scene.js';

/** These go on until they are stopped, which is done once they have shown something. */
const LASTING = ['serve', 'watch', 'proposal follow'];

/** Any other that takes so long is stopped too, and counts as lasting from then on. */
const PATIENCE_MS = 30_000;

/** Runs commands one at a time. They print to files, which are complete as soon as they end. */
function startRunner(home) {
  const outputs = ['stdout', 'stderr'].map((name) => join(home, name));
  let child: ChildProcess | undefined;
  onTestFinished(() => {
    child?.kill('SIGKILL');
  });

  function start() {
    const files = outputs.map((path) => openSync(path, 'a'));
    const options = { stdio: ['ignore', ...files, 'ipc'], execArgv: [], env: {}, cwd: home };
    const started = fork(new URL('runner.js', import.meta.url), options);
    for (const file of files) closeSync(file);
    return started;
  }

  return async (job, isLasting = false) => {
    child ??= start();
    const shown = () => `${statSync(outputs[0]).size} ${shownIn(job.cwd)}`;
    const before = shown();
    let wasStopped = false;
    function stop() {
      if (wasStopped) child.kill('SIGKILL');
      else child.send('stop');
      wasStopped = true;
    }
    const timers = [
      setInterval(stop, PATIENCE_MS),
      isLasting && setInterval(() => !wasStopped && shown() !== before && stop(), 10),
    ];
    const { code, isGone } = await new Promise((resolve) => {
      child.once('message', resolve).once('exit', (code) => resolve({ code, isGone: true }));
      child.send(job);
    });
    for (const timer of timers) clearInterval(timer || undefined);
    child.removeAllListeners('message').removeAllListeners('exit');
    if (isGone) child = undefined;
    const [stdout, stderr] = outputs.map((path) => readFileSync(path, 'utf8'));
    for (const path of outputs) truncateSync(path);
    return { isSuccess: code === 0 || wasStopped, wasStopped, stdout, stderr };
  };
}

/** Without the drafts of files that are being written. */
const shownIn = (dir) => readdirSync(dir).filter((name) => /^\w+\.(?:ya?ml|json|env)$/.test(name));

/** Every command that has no others under it, with its placeholders, options and examples. */
async function commandsUnder(path, help) {
  const text = await help(path);
  const sections = text.split(/\n\n+/).map((section) => section.split('\n'));
  const rows = (title) =>
    sections.filter(([first]) => title.test(first)).flatMap((s) => s.slice(1));
  const [[usage]] = sections;
  if (usage.endsWith('[command]')) {
    const commands = [];
    for (const row of rows(/^(?!Options|Arguments|Examples).*:$/)) {
      const name = /^ {2}([a-z][\w-]*)/.exec(row)?.[1];
      if (name && name !== 'help') commands.push(...(await commandsUnder([...path, name], help)));
    }
    return commands;
  }
  const name = path.join(' ');
  const options = rows(/^Options:/)
    .map((row) => /^ {2}(?:(-\w), )?(--[\w-]+)(?:, --[\w-]+)?(?: <(.+?)>)?/.exec(row))
    .filter((match) => match && match[2] !== '--help')
    .map(([, short, flag, placeholder]) => ({ short, flag, placeholder }));
  const examples = rows(/^Examples:/)
    .flatMap((row) => row.split(/ (?:&&|\||>|<) /))
    .map((part) => `${part} `.split(`stemma ${name} `)[1])
    .filter((rest) => rest !== undefined)
    .map((rest) => [...rest.matchAll(/"(.*?)"|'(.*?)'|(\S+)/g)].map((m) => m[1] ?? m[2] ?? m[3]));
  const placeholders = [...usage.matchAll(/[<[]([\w=-]+)(?:\.\.\.)?[>\]]/g)]
    .map(([, placeholder]) => placeholder)
    .filter((placeholder) => placeholder !== 'options');
  return [{ name, options, examples, placeholders }];
}

/** What the scene gives for a placeholder or an option. */
function wordsIn(scene, name) {
  return {
    reference: 'ios@prod/latest',
    id: name.startsWith('proposal') ? ROLLING : 'core/1.1.0',
    platform: 'core',
    from: `ios/latest@${scene.past}`,
    to: 'ios@prod/latest',
    path: 'db.password',
    text: 'db',
    name: 'db-password',
    revision: String(scene.saved),
    dir: 'new',
    file: 'file.json',
    'PATH=VALUE': 'copy=${{ db.password }}',
    '--at': String(scene.past),
    '--proposal': ROLLING,
    '--propose': 'another',
    '--reader': CANARY,
    '--only': 'core.db-password',
    '--path': 'db.password',
    '--format': 'env',
    '--out': 'out.json',
    '--cache': 'kept.cache',
  };
}

/** In place of whatever an example gives for these, so that nothing runs or listens but what is ours. */
const OWN = { command: 'env', host: '127.0.0.1', port: '0', store: 'own.db' };

/** Keeps a word of an example from naming any other server or folder. */
function tamed(word, placeholder = '', receiver) {
  if (placeholder in OWN) return OWN[placeholder];
  if (/url$/.test(placeholder) || /:\/\/|^\$[A-Z]/.test(word)) return receiver;
  return /^[/~]|\.\./.test(word) ? basename(word).replace(/^[.~]+/, 'x') : word;
}

/** Gives `{ name, positionals, options }`, where an option with no value is `true`. */
function lineOf(command, words, receiver) {
  const line = { name: command.name, positionals: [], options: {} };
  const rest = words.values();
  for (const word of rest) {
    if (word === '--') break;
    const option = command.options.find(({ flag, short }) => word === flag || word === short);
    const placeholder = command.placeholders[line.positionals.length];
    if (!option) line.positionals.push(tamed(word, placeholder, receiver));
    else if (!option.placeholder) line.options[option.flag] = true;
    else line.options[option.flag] = tamed(rest.next().value, option.placeholder, receiver);
  }
  // The server is named by a variable.
  delete line.options['--url'];
  const has = (flag) => command.options.some((option) => option.flag === flag);
  if (has('--port')) line.options['--port'] = '0';
  if (has('--timeout')) line.options['--timeout'] = '0.05';
  if (has('--dry-run')) line.options['--dry-run'] = true;
  if (command.placeholders.includes('command'))
    line.positionals.splice(command.placeholders.indexOf('command'), Infinity, '--', OWN.command);
  return line;
}

const argumentsOf = ({ name, positionals, options }) => [
  ...name.split(' '),
  ...Object.entries(options).flatMap(([flag, value]) => (value === true ? flag : [flag, value])),
  ...positionals,
];

const withOptions = (line, options) => ({ ...line, options: { ...line.options, ...options } });

/** @param judge Is told of each run: what it was, the values in all that it printed and wrote, and those that are due. */
export async function commandDriver(scene, callers, judge) {
  const home = scratch();
  const run = startRunner(home);
  const help = async (path) =>
    (await run({ args: [...path, '--help'], cwd: home, env: {}, input: '' })).stdout;
  const commands = await commandsUnder([], help);
  const admin = scene.callerNamed('admin');
  const backup = (await scene.admin.get('/api/-/backup')).bytes;
  const lasting = new Set(LASTING);
  const succeeded = new Set();
  const writes = [];

  /** A new folder, with the files that the line is likely to read. */
  function folderFor({ positionals }) {
    const dir = mkdtempSync(join(home, 'run-'));
    for (const word of positionals) {
      const path = join(dir, word === 'config' ? 'config/core/1.2.0.json' : word);
      if (!/\.(?:json|ya?ml|backup)$/.test(path)) continue;
      mkdirSync(dirname(path), { recursive: true });
      const document = '{ "db": { "password": "${{ secrets.db-password }}" } }';
      writeFileSync(path, path.endsWith('.backup') ? backup : document);
    }
    return dir;
  }

  async function runAs(caller, line) {
    const cwd = folderFor(line);
    const args = argumentsOf(line);
    const env = {
      PATH: process.env.PATH,
      HOME: cwd,
      TMPDIR: cwd,
      GIT_CEILING_DIRECTORIES: home,
      // It shows what it is given, and adds a line.
      EDITOR: 'cat "$1"; echo >>',
      STEMMA_URL: scene.server.url,
      ...(caller.token && { STEMMA_TOKEN: caller.token }),
    };
    const input = line.name.startsWith('secret') ? VALUES.sent : '1.2.3\n';
    const result = await run({ args, cwd, env, input }, lasting.has(line.name));
    if (result.wasStopped) lasting.add(line.name);
    if (result.isSuccess) succeeded.add(line.name);

    const where = `stemma ${args.join(' ')}`;
    const due = result.isSuccess ? dueFromCommand(caller.name, line) : [];
    const found = new Set(valuesIn(result.stdout));
    judge(caller.name, `the stderr of ${where}`, valuesIn(result.stderr), []);
    for (const { path, bytes } of filesIn(cwd)) {
      const values = valuesIn(bytes, path);
      for (const value of values) found.add(value);
      if (statSync(path).mode & 0o077)
        judge(caller.name, `${relative(cwd, path)}, open to others, of ${where}`, values, []);
    }
    judge(caller.name, where, [...found].sort(), due);
    rmSync(cwd, { recursive: true });
    return result.isSuccess;
  }

  async function drive(command, others) {
    const words = wordsIn(scene, command.name);
    const has = (flag) => command.options.some((option) => option.flag === flag);
    const filled = command.placeholders.map((placeholder) => words[placeholder] ?? 'x');
    const lines = [filled, ...command.examples].map((each) =>
      lineOf(command, each, scene.receiver.url),
    );
    const working = [];
    for (const line of lines) if (await runAs(admin, line)) working.push(line);
    const [base = lines[0]] = working;
    if (has('--dry-run')) writes.push(base);

    // Each option by itself, as the caller who would be shown most.
    const revealing = has('--reveal') ? [withOptions(base, { '--reveal': true })] : [];
    for (const { flag, placeholder } of command.options) {
      const value = placeholder ? words[flag] : true;
      if (!value || flag in base.options) continue;
      for (const line of [base, ...revealing])
        await runAs(admin, withOptions(line, { [flag]: value }));
    }
    if (has('--url')) {
      const toFile = has('--out') ? [withOptions(base, { '--out': words['--out'] })] : [];
      for (const line of [base, ...revealing, ...toFile])
        for (const caller of others) await runAs(caller, line);
    }
    await scene.mend();
  }

  return {
    commands: new Set(commands.map(({ name }) => name)),
    succeeded,
    /** Reads and dry runs. A command cannot use a session, so that caller gives the token behind it. */
    async look() {
      const others = callers.filter((caller) => caller !== admin);
      for (const command of commands) await drive(command, others);
    },
    /** The dry runs again, in earnest. */
    async write() {
      for (const { options, ...line } of writes) {
        const { '--dry-run': _, ...rest } = options;
        await runAs(admin, { ...line, options: rest });
        await scene.mend();
      }
    },
  };
}
