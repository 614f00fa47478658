#!/usr/bin/env node
import { buildProgram } from './program.js';
import { reportFailure } from './terminal.js';

// A reader that has seen enough, such as `head`, is no failure. The command still does its work, and ends with its own code.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });

await buildProgram().parseAsync().catch(reportFailure);
