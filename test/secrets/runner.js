// Runs one command of the built program after another, as `main.js` runs one. A process for each would take minutes.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buildProgram } from '../../dist/cli/program.js';
import { reportFailure } from '../../dist/cli/terminal.js';

let isBusy = false;

function keepAlive(command) {
  command.exitOverride();
  for (const each of command.commands) keepAlive(each);
  return command;
}

async function run({ args, cwd, env, input }) {
  isBusy = true;
  process.chdir(cwd);
  process.env = env;
  process.argv = [process.execPath, 'stemma', ...args];
  process.exitCode = 0;
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false });
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  try {
    await keepAlive(buildProgram()).parseAsync();
  } catch (error) {
    if (error.name === 'CommanderError') process.exitCode = error.exitCode;
    else reportFailure(error);
  }
  // A command such as `watch` goes on after its action returns. It has ended when its process would.
  process.channel.unref();
  await once(process, 'beforeExit');
  process.channel.ref();
  for (const name of process.eventNames())
    if (String(name).startsWith('SIG')) process.removeAllListeners(name);
  isBusy = false;
  process.send({ code: process.exitCode });
}

/** What SIGTERM would do. The signal itself could come late, and reach the next command. */
function stop() {
  if (isBusy && !process.emit('SIGTERM', 'SIGTERM')) process.exit();
}

process.on('message', (job) => (job === 'stop' ? stop() : run(job)));
process.on('disconnect', () => process.exit());
