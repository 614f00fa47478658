import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { onCore } from './processes.js';
import { scratch } from './scratch.js';

/** Requests a second from `wrk -t1 -c32` on the second core. Any failed request fails the run. */
export async function wrk(url, { token, lua, seconds = 2 } = {}) {
  const words = ['wrk', '-t1', '-c32', `-d${seconds}s`];
  if (token) words.push('-H', `Authorization: Bearer ${token}`);
  if (lua) {
    writeFileSync(scratch('wrk.lua'), lua);
    words.push('-s', scratch('wrk.lua'));
  }
  const [command, ...args] = onCore(1, [...words, url]);
  const { stdout } = await promisify(execFile)(command, args);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]);
}
