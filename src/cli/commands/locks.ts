import type { RemoteOptions, WriteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { setRule } from './rules.js';

export function put(
  id: string,
  platform: string,
  options: WriteOptions & { range?: string },
): Promise<void> {
  return setRule('lock', id, { platform, range: options.range }, options);
}

export function remove(id: string, options: WriteOptions): Promise<void> {
  return setRule('lock', id, undefined, options);
}

export async function list(options: RemoteOptions): Promise<void> {
  const locks = await apiFor(options).records('lock');
  printData(locks, options, () =>
    locks.map(({ id, platform, range = 'every version' }) => [id, platform, range]),
  );
}
