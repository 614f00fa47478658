import type { Api } from '../../client/api.js';
import { bumpReferences } from '../../core/upkeep/bump.js';
import { ALL_WRITING } from '../../core/upkeep/documents.js';
import { findingsIn } from '../../core/upkeep/findings.js';
import { fixOverrides } from '../../core/upkeep/fix.js';
import { stringify } from '../../json/plain.js';
import { runAtOnce } from '../../support/task.js';
import { count, listSome, quote } from '../../support/text.js';
import type { WriteQuery } from '../../wire/commits.js';
import { FINDING_CODES, USAGE_DAYS } from '../../wire/names.js';
import type { Bump, Finding, RewriteResult } from '../../wire/upkeep.js';
import { planFolder, rewriteFolder } from '../folder/offline.js';
import type { WriteOptions } from '../options.js';
import { printLine } from '../output/lines.js';
import { printCommit } from '../output/report.js';
import { printWholeChange } from '../output/whole-change.js';
import { apiFor } from '../remote.js';
import { commitOrPropose, inFlags } from '../sending.js';
import { CliError, print, printRemarks, tell } from '../terminal.js';

interface UpkeepOptions extends WriteOptions {
  readonly in?: string;
}

interface LintOptions extends UpkeepOptions {
  readonly fix?: boolean;
  readonly days?: number;
}

export async function lint(platform: string | undefined, options: LintOptions): Promise<void> {
  const { fix, days, json, strict, failOn, in: dir } = options;
  if (days === 0) throw new CliError(`--days takes a whole number from 1 to ${USAGE_DAYS}`);
  const failing: readonly string[] = strict ? FINDING_CODES : findingCodesIn(failOn);
  // Here those two flags are about findings.
  const writing = { ...options, strict: undefined, failOn: undefined };
  if (fix && dir !== undefined)
    report(
      await rewriteFolder(
        dir,
        (snapshot) => fixOverrides(snapshot, ALL_WRITING, platform),
        writing,
      ),
      writing,
    );
  else if (fix) {
    const message = `Remove redundant overrides${platform ? ` from ${platform}` : ''}`;
    await rewriteStore((api, query) => api.fix({ platform }, query), message, writing);
  }

  const findings =
    dir === undefined
      ? await apiFor(options).findings({ platform, days })
      : runAtOnce(
          findingsIn(
            (await planFolder(dir, { isQuiet: fix })).planned.after,
            ALL_WRITING,
            platform,
          ),
        );
  if (!fix)
    printFindings(
      dir === undefined ? findings : findings.map((each) => forFolder(each, dir)),
      json,
    );
  else if (findings.length > 0 && !options.dryRun && options.propose === undefined)
    tell(`Left: ${tally(findings)}. Run it without --fix to see them.`);
  const failed = findings.filter(({ code }) => failing.includes(code));
  if (failed.length > 0)
    throw new CliError(`${strict ? '--strict' : '--fail-on'} does not allow ${tally(failed)}`);
}

/** As they stand, its commands would go to a server. */
function forFolder(finding: Finding, dir: string): Finding {
  const word = /^[\w./-]+$/.test(dir) ? dir : `'${dir.replaceAll("'", "'\\''")}'`;
  const message = finding.message.replace(
    /"stemma (?:lint|bump) [^"]*(?="[^"]*$)/,
    (command) => `${command} --in ${word}`,
  );
  return { ...finding, message };
}

function findingCodesIn(failOn: string | undefined): string[] {
  const codes = failOn?.split(',').map((code) => code.trim()) ?? [];
  const odd = codes.find((code) => !FINDING_CODES.some((known) => known === code));
  if (odd === undefined) return codes;
  throw new CliError(`no finding has the code ${quote(odd)}; there are ${listSome(FINDING_CODES)}`);
}

function printFindings(findings: readonly Finding[], json = false): void {
  if (json) return void print(stringify(findings));
  for (const { message, code } of findings) printLine(`${message} [${code}]`);
  tell(
    findings.length > 0
      ? `${count(findings.length, 'finding')}: ${tally(findings)}.`
      : 'Nothing to tidy.',
  );
}

function tally(findings: readonly Finding[]): string {
  return FINDING_CODES.flatMap((code) => {
    const { length } = findings.filter((each) => each.code === code);
    return length > 0 ? `${length} ${code}` : [];
  }).join(', ');
}

export async function bump(
  platform: string,
  options: UpkeepOptions & Omit<Bump, 'platform'>,
): Promise<void> {
  const { to, from, platforms, in: dir } = options;
  const asked = {
    platform,
    to,
    from,
    platforms: String(platforms) === '*' ? undefined : platforms,
  };
  if (dir !== undefined)
    report(
      await rewriteFolder(dir, (snapshot) => bumpReferences(snapshot, ALL_WRITING, asked), options),
      options,
    );
  else
    await rewriteStore(
      (api, query) => api.bump(asked, query),
      `Move references to ${platform}/${to}`,
      options,
    );
}

/** @param message That of a proposal, unless another is given. A server words that of a commit. */
async function rewriteStore(
  send: (api: Api, query: WriteQuery) => Promise<RewriteResult>,
  message: string,
  options: WriteOptions,
): Promise<void> {
  const api = apiFor(options);
  const isProposed = options.propose !== undefined;
  const { changes = [], ...result } = await send(
    api,
    isProposed ? { dryRun: true } : options,
  ).catch(inFlags);
  tellRewritten(result, options.dryRun || isProposed);
  if (isProposed && changes.length > 0) {
    const request = { changes, baseRevision: result.revision, merge: true };
    printCommit((await commitOrPropose(api, request, { message, ...options })).result, options);
  } else if (options.json || result.rewritten.length > 0) printCommit(result, options);
}

/** For a folder, which has no revisions. */
function report(result: RewriteResult, { json, dryRun, offset }: WriteOptions): void {
  printRemarks(result);
  tellRewritten(result, dryRun);
  if (json) return void print(stringify(result));
  if (result.rewritten.length === 0) return;
  const outputs = count(result.changedCount, 'output');
  if (dryRun) printWholeChange(result, offset);
  else for (const file of result.rewritten) printLine(file);
  tell(dryRun ? `Dry run: ${outputs} would change. Nothing was written.` : `${outputs} changed.`);
}

function tellRewritten({ rewritten, left }: RewriteResult, isToCome = false): void {
  for (const { id, reason } of left) tell(`warning: ${id} is left as it is, since ${reason}`);
  const documents = count(rewritten.length, 'document');
  if (rewritten.length === 0) tell('There is nothing to rewrite.');
  else tell(isToCome ? `It would rewrite ${documents}.` : `Rewrote ${documents}.`);
}
