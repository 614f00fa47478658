import type { RuleName, Terms } from '../../core/kinds/index.js';
import { readDocumentFile } from '../files.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { commitOrPropose } from '../sending.js';

export async function revert(revision: number, options: WriteOptions): Promise<void> {
  const api = apiFor(options);
  await printCommit(
    api,
    (await commitOrPropose(api, { revert: revision }, options)).result,
    options,
  );
}

export async function putContract(
  id: string,
  platform: string,
  file: string,
  options: WriteOptions & { range?: string; env?: readonly string[] },
): Promise<void> {
  const schema = await readDocumentFile(file);
  await setRule(
    'contract',
    id,
    { platform, range: options.range, environments: options.env, schema },
    options,
  );
}

export async function listContracts(options: RemoteOptions): Promise<void> {
  const contracts = await apiFor(options).records('contract');
  printData(contracts, options, () =>
    contracts.map(({ id, platform, range = 'every version', environments }) => [
      id,
      platform,
      environments ? `${range} in ${environments}` : range,
    ]),
  );
}

export async function listRecalls(options: RemoteOptions): Promise<void> {
  const recalls = await apiFor(options).records('recall');
  printData(recalls, options, () =>
    recalls.map(({ id, platform, affected_versions, reason }) => [
      id,
      platform,
      affected_versions.join(' || '),
      reason,
    ]),
  );
}

export async function setRule<Kind extends RuleName>(
  kind: Kind,
  id: string,
  terms: Terms[Kind] | undefined,
  options: WriteOptions,
): Promise<void> {
  const api = apiFor(options);
  await printCommit(api, await api.setRecord(kind, id, terms, options), options);
}
