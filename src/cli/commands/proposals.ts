import { progressOf } from '../../core/proposals/stages.js';
import { codesIn, refuseCodes } from '../../core/warnings/refuse.js';
import { stringify } from '../../json/plain.js';
import type { ProposalsQuery } from '../../wire/proposals.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData, printProposal } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, confirm, print, tell } from '../terminal.js';

export async function list(options: RemoteOptions & ProposalsQuery): Promise<void> {
  const proposals = await apiFor(options).proposals(options);
  printData(proposals, options, () =>
    proposals.map((each) => [
      each.id,
      progressOf(each),
      each.authors.join(', '),
      each.message ?? '(hidden)',
    ]),
  );
}

export async function show(
  id: string,
  options: RemoteOptions & { offset?: number },
): Promise<void> {
  const details = await apiFor(options).proposal(id, options.offset);
  if (options.json) print(stringify(details));
  else printProposal(details, options.offset);
}

export async function approve(
  id: string,
  options: WriteOptions & { digest?: string },
): Promise<void> {
  const api = apiFor(options);
  let { digest } = options;
  if (digest === undefined || options.failOn !== undefined) {
    // What is approved is what was shown.
    const details = await api.proposal(id, options.offset);
    if (!options.json && digest === undefined) printProposal(details, options.offset);
    refuseCodes(codesIn(options.failOn), details);
    if (digest === undefined && isAttended(options) && !(await confirm(`Approve ${id}?`)))
      throw new CliError('nothing was approved');
    digest ??= details.digest;
  }
  const result = await api.approve(id, digest, options);
  if (!options.dryRun) tell(`Approved ${id}.`);
  printCommit(result, options);
}

export async function advance(
  id: string,
  options: Omit<WriteOptions, 'stage'> & { stage?: number; digest?: string },
): Promise<void> {
  const api = apiFor(options);
  let { stage, digest } = options;
  if (stage === undefined) {
    const details = await api.proposal(id);
    const isLanding = details.stage >= details.stages.length;
    const aborts = isLanding
      ? (details.warnings ?? []).filter(({ code }) => code === 'aborts_proposal')
      : [];
    if (isAttended(options) && !options.dryRun) {
      if (isLanding || details.stage === 0) printProposal(details);
      if (aborts.length > 0 && !(await confirm(`Land ${id}, and abort that?`)))
        throw new CliError('nothing has landed');
    }
    stage = details.stage;
    // A server that gives no dates is of format 2, and takes no digest.
    digest ??= details.openedAt && details.digest;
  }
  printCommit(await api.advance(id, { stage, digest }, options), options);
}

export async function abort(id: string, options: WriteOptions): Promise<void> {
  printCommit(await apiFor(options).abort(id, options), options);
}

export async function reopen(id: string, options: WriteOptions): Promise<void> {
  printCommit(await apiFor(options).reopen(id, options), options);
}

export async function comment(id: string, text: string, options: WriteOptions): Promise<void> {
  printCommit(await apiFor(options).comment(id, text, options), options);
}

function isAttended({ json }: RemoteOptions): boolean {
  return process.stdin.isTTY && !json;
}
