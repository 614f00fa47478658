import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError } from '../terminal.js';

export async function show(options: RemoteOptions): Promise<void> {
  const settings = await apiFor(options).settings();
  printData(settings, options, () => [
    ['expressions', settings.expressions ? 'on' : 'off'],
    ...Object.entries(settings.attributes).map(([name, type]) => [
      `attribute ${name}`,
      [type].flat().join(', '),
    ]),
  ]);
}

export async function put(options: WriteOptions & { expressions?: boolean }): Promise<void> {
  const { expressions } = options;
  if (expressions === undefined) throw new CliError('give --expressions or --no-expressions');
  printCommit(await apiFor(options).putSettings({ expressions }, options), options);
}
