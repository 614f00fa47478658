import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError } from '../../client/http.js';
import { describeStage, progressOf } from '../../core/proposals/stage-text.js';
import { codesIn, refuseCodes } from '../../core/warnings/refuse.js';
import { stringify } from '../../json/plain.js';
import type { ProposalsQuery, Stage } from '../../wire/proposals.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printLine } from '../output/lines.js';
import { evidenceRows, printCommit, printData, printProposal } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, confirm, print, tell } from '../terminal.js';

const FOLLOW_MS = 500;
const LONGEST_LOOK_MS = 30_000;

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

/** Exits with 0 once it has landed, and with 1 if it is aborted or goes stale. */
export async function follow(id: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  let shown: readonly string[] = [];
  let trouble: string | undefined;
  for (; ; await sleep(FOLLOW_MS)) {
    const progress = await api
      .progress(id, AbortSignal.timeout(LONGEST_LOOK_MS))
      .catch((error: unknown) => {
        // A rollout goes on through a restart of the server, and so does this once it has begun.
        if (
          shown.length === 0 ||
          !(error instanceof ApiError && (error.status === 0 || error.status >= 500))
        )
          throw error;
        if (trouble !== error.message) tell(`warning: ${error.message}; still trying`);
        trouble = error.message;
      });
    if (!progress) continue;
    trouble = undefined;
    const { state, stage, stages, reason, landedRevision } = progress;
    const present =
      state === 'rolling'
        ? `: ${describeStage(stages[stage - 1] as Stage, stages.slice(0, stage - 1))}`
        : '';
    const lines = [
      `${id} ${progress.state === 'landed' ? 'has' : 'is'} ${progressOf(progress)}${present}`,
      ...evidenceRows(progress).map((row) => row.join(': ')),
    ];
    // A countdown alone is no news.
    const marks = lines.map((line) => line.replace(/, in \d+[smh]\b/g, ''));
    const news = lines.filter((_, place) => !shown.includes(marks[place] as string));
    shown = marks;
    if (options.json && news.length > 0) print(stringify(progress));
    for (const line of options.json ? [] : news)
      printLine(`${new Date().toTimeString().slice(0, 8)}  ${line}`);

    if (state === 'landed') return tell(`${id} has landed, as revision ${landedRevision}.`);
    if (reason !== undefined)
      throw new CliError(`${id} ${state === 'aborted' ? 'was aborted' : 'is stale'}: ${reason}`);
  }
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
