// Reads and rewrites the text of drafts. A large one takes too long for the page's own thread.

import { messageOf } from '../../../support/text.js';
import { JOBS } from './draft-jobs.js';

addEventListener(
  'message',
  async ({ data: [serial, job, inputs] }: MessageEvent<[number, keyof typeof JOBS, never[]]>) => {
    try {
      postMessage({
        serial,
        result: await (JOBS[job] as (...inputs: never[]) => unknown)(...inputs),
      });
    } catch (error) {
      postMessage({ serial, problem: messageOf(error) });
    }
  },
);
