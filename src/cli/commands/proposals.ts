import { progressOf } from '../../core/proposals/stages.js';
import { stringify } from '../../json/plain.js';
import type { WriteQuery } from '../../wire/commits.js';
import type { ProposalState } from '../../wire/names.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData, printProposal } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, confirm, print, tell } from '../terminal.js';

export async function list(options: RemoteOptions & { state?: ProposalState }): Promise<void> {
  const proposals = await apiFor(options).proposals(options.state);
  printData(proposals, options, () =>
    proposals.map((each) => [
      each.id,
      progressOf(each),
      each.authors.join(', '),
      each.message ?? '(hidden)',
    ]),
  );
}

export async function show(id: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const details = await api.proposal(id);
  if (options.json) print(stringify(details));
  else await printProposal(api, details);
}

export async function approve(
  id: string,
  options: WriteOptions & { digest?: string },
): Promise<void> {
  const api = apiFor(options);
  let { digest } = options;
  if (digest === undefined) {
    // What is approved is what was shown.
    const details = await api.proposal(id);
    if (!options.json) await printProposal(api, details);
    if (process.stdin.isTTY && !options.json && !(await confirm(`Approve ${id}?`)))
      throw new CliError('nothing was approved');
    ({ digest } = details);
  }
  const result = await api.approve(id, digest, options);
  if (!options.dryRun) tell(`Approved ${id}.`);
  await printCommit(api, result, options);
}

export async function advance(
  id: string,
  options: RemoteOptions & WriteQuery & { stage?: number },
): Promise<void> {
  const api = apiFor(options);
  await printCommit(
    api,
    await api.advance(id, options.stage ?? (await api.proposal(id)).stage, options),
    options,
  );
}

export async function abort(id: string, options: WriteOptions): Promise<void> {
  const api = apiFor(options);
  await printCommit(api, await api.abort(id, options), options);
}
