#!/usr/bin/env node
import { buildProgram } from './program.js';
import { reportFailure } from './terminal.js';

// A reader that has seen enough, such as `head`, is no failure. The command still does its work, and ends with its own code.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});
// A message or a log that cannot be written, on a full disk or to a closed pipe, must not stop a command or a server.
process.stderr.on('error', () => {});

await buildProgram().parseAsync().catch(reportFailure);
