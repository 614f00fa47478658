import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { onCore } from './processes.js';
import { scratch } from './scratch.js';

const MS_IN = { us: 0.001, ms: 1, s: 1000 };
let scripts = 0;

/** Requests a second. */
export const wrk = async (url, options) => (await underLoad(url, options)).rate;

/**
 * The rate and the longest wait under `wrk -t1 -c32` on the second core.
 * A request that fails, or takes over `patience` seconds, fails the run.
 */
export async function underLoad(url, { token, lua, seconds = 2, patience = 2 } = {}) {
  const words = ['wrk', '-t1', '-c32', `-d${seconds}s`, `--timeout=${patience}s`];
  if (token) words.push('-H', `Authorization: Bearer ${token}`);
  if (lua) {
    const script = scratch(`wrk-${++scripts}.lua`);
    writeFileSync(script, lua);
    words.push('-s', script);
  }
  const [command, ...args] = onCore(1, [...words, url]);
  const { stdout } = await promisify(execFile)(command, args);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  const [, longest, unit] = /Latency\s+\S+\s+\S+\s+([\d.]+)(\w+)/.exec(stdout);
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    longest: longest * MS_IN[unit],
  };
}
