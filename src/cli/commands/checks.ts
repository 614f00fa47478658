import { describeAnswer, describeCheck } from '../../core/checks.js';
import type { CheckTerms } from '../../wire/checks.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, tell } from '../terminal.js';

interface PutOptions extends RemoteOptions, Pick<CheckTerms, 'query' | 'min' | 'max' | 'failures'> {
  readonly every?: number;
  readonly header?: readonly string[];
  readonly headers: boolean;
}

export async function put(id: string, url: string, options: PutOptions): Promise<void> {
  const {
    query,
    min,
    max,
    failures,
    every: everySeconds,
    header = options.headers ? undefined : [],
  } = options;
  const headers = header && Object.fromEntries(header.map(parseHeader));
  const saved = await apiFor(options).setCheck(id, {
    url,
    query,
    min,
    max,
    failures,
    everySeconds,
    headers,
  });
  printData(saved, options, () => []);
  tell(`Saved the check ${id}: ${describeCheck(saved)}.`);
}

/** Its value is never put in a message. Other users of a machine can see arguments, so it may come from a variable. */
function parseHeader(text: string): [string, string] {
  const [, name, given = ''] = /^([^:\s]+):\s*(.*)$/s.exec(text) ?? [];
  if (!name) throw new CliError('--header takes NAME:VALUE, such as "Authorization: Bearer …"');
  const [, variable] = /^\$(\w+)$/.exec(given) ?? [];
  const value = variable ? process.env[variable] : given;
  if (!value)
    throw new CliError(
      `the header ${name} has no value${variable ? `, as ${variable} is not set` : ''}`,
    );
  return [name, value.trim()];
}

export async function list(options: RemoteOptions): Promise<void> {
  const checks = await apiFor(options).checks();
  printData(checks, options, () =>
    checks.map((each) => (each.url ? [each.id, each.url, describeCheck(each)] : [each.id])),
  );
}

export async function tryOut(id: string, options: RemoteOptions): Promise<void> {
  const answer = await apiFor(options).tryCheck(id);
  printData(answer, options, () => [[describeAnswer(answer)]]);
  if (answer.result !== 'pass') process.exitCode = 1;
}

export async function remove(id: string, options: RemoteOptions): Promise<void> {
  printData(await apiFor(options).setCheck(id, undefined), options, () => []);
  tell(`Deleted the check ${id}.`);
}
