// Someone who follows a page: they save the files that it shows, and type its commands into one shell.
import { spawn } from 'node:child_process';
import { on } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startIssuer } from '../support/issuer.js';
import { freePort } from '../support/ports.js';
import { linkCommand, linkPackage, THIS_BUILD } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { postgres } from '../support/stores.js';

const SERVE = /^(?:\w+=(?:\$\(.*?\)|\S)+\s+(?:\\\n\s*)?)*stemma serve\b/;

/** What a page names, and what on loopback takes its place. Only those that the page has are started. */
async function standInsFor(page, port) {
  const makers = [
    [/\b(?:9090|910\d)\b/g, freePort],
    [/https:\/\/(?:id\.example\.com|oidc\.example\.com|token\.actions\.\S+\.com)/g, issuerUrl],
    [/postgres:\/\/stemma:secret@db\.internal\/stemma/g, postgres.locate],
  ];
  const standIns = new Map([
    ['http://127.0.0.1:3000', `http://127.0.0.1:${port}`],
    ['http://localhost:3000', `http://127.0.0.1:${port}`],
    ['https://config.example.com', `http://127.0.0.1:${port}`],
    ['--host 0.0.0.0', '--host 127.0.0.1'],
  ]);
  for (const [pattern, make] of makers)
    for (const [named] of page.matchAll(pattern))
      if (!standIns.has(named)) standIns.set(named, String(await make()));
  return [...standIns];
}

const issuerUrl = async () => (await startIssuer()).url;

/** Gives an empty folder, in a project that has Stemma and the libraries that pages name installed. */
function makeWorkplace() {
  const root = scratch({ 'package.json': '{}' });
  for (const part of ['client', 'versions']) linkPackage(root, part);
  const modules = join(root, 'node_modules');
  mkdirSync(join(modules, '.bin'));
  linkCommand(join(modules, '.bin'));
  symlinkSync(THIS_BUILD, join(modules, 'stemma'));
  for (const name of ['@openfeature', 'standardwebhooks'])
    symlinkSync(join(THIS_BUILD, 'node_modules', name), join(modules, name));
  mkdirSync(join(root, 'work'));
  return root;
}

/** Gives a function that runs a command, and gives all that it prints. What is left running ends with the test. */
function openShell(options) {
  const shell = spawn('bash', { ...options, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
  onTestFinished(() => void process.kill(-shell.pid, 'SIGKILL'));
  const chunks = on(shell.stdout.setEncoding('utf8'), 'data');
  return async (command) => {
    shell.stdin.write(`{ ${command}\n} < /dev/null 2>&1; printf '\\0'\n`);
    let printed = '';
    while (!printed.endsWith('\0')) printed += (await chunks.next()).value[0];
    return printed.slice(0, -1);
  };
}

export async function startReader(page) {
  const [root, port] = [makeWorkplace(), await freePort()];
  const standIns = await standInsFor(page, port);
  const real = (text) => standIns.reduce((all, [named, its]) => all.replaceAll(named, its), text);
  const named = (text) => standIns.reduce((all, [name, its]) => all.replaceAll(its, name), text);
  const cwd = join(root, 'work');
  const env = {
    PATH: `${root}/node_modules/.bin:${process.env.PATH}`,
    PORT: port,
    STEMMA_URL: `http://127.0.0.1:${port}`,
  };
  for (const role of ['AUTHOR', 'COMMITTER'])
    Object.assign(env, { [`GIT_${role}_NAME`]: 'test', [`GIT_${role}_EMAIL`]: 'test@example.com' });
  const run = openShell({ cwd, env });

  // A reader gives the server a terminal of its own, and stops one before starting the next.
  const serve = (command) =>
    run(`[ -z "$server" ] || { kill $server; while kill -0 $server; do sleep 0.05; done; } 2> /dev/null
      : > ${root}/url
      ${command} >> ${root}/url 2> ${root}/log &
      server=$!; disown
      while [ ! -s ${root}/url ] && kill -0 $server; do sleep 0.05; done
      grep . ${root}/url || cat ${root}/log`);
  await serve('stemma serve');

  return {
    type: async (command) => named(await (SERVE.test(command) ? serve : run)(real(command))),
    save(file, code) {
      mkdirSync(dirname(join(cwd, file)), { recursive: true });
      writeFileSync(join(cwd, file), real(code));
    },
  };
}
