import type { EnvironmentTerms } from '../../wire/environments.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';

export async function set(
  name: string,
  terms: EnvironmentTerms | undefined,
  options: WriteOptions,
): Promise<void> {
  const api = apiFor(options);
  printCommit(await api.setEnvironment(name, terms, options), options);
}

export async function list(options: RemoteOptions): Promise<void> {
  const environments = await apiFor(options).environments();
  printData(environments, options, () =>
    environments.map(({ name, parent, overlays }) => [
      name,
      parent ? `under ${parent}` : '',
      overlays.length > 0 ? `overlays on ${overlays.join(', ')}` : '',
    ]),
  );
}
