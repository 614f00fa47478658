import type { Grant } from '../../core/kinds/grant.js';
import type { AdminName, Terms } from '../../core/kinds/index.js';
import type { Policy } from '../../core/kinds/policy.js';
import {
  describeCanary,
  formatDuration,
  parseCanary,
  parseDuration,
} from '../../core/proposals/stage-text.js';
import { count, quote } from '../../support/text.js';
import { readDocumentFile } from '../files.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { describeRights, type RightsOptions, rightsFrom } from '../rights.js';
import { CliError, tell } from '../terminal.js';

/** What `list` prints after the id. */
const COLUMNS: { readonly [Kind in AdminName]?: (terms: Terms[Kind]) => string[] } = {
  contract: ({ platform, range = 'every version', environments }) => [
    platform,
    environments ? `${range} in ${environments}` : range,
  ],
  recall: (terms) => [terms.platform, terms.affected_versions.join(' || '), terms.reason],
  lock: ({ platform, range = 'every version' }) => [platform, range],
  policy: ({ platforms, environments, approvals, approvers, undoSeconds, canary }) => [
    `${platforms} ${environments?.length ? `in ${environments}` : 'everywhere'}`,
    count(approvals, 'approval') + (approvers ? ` among ${approvers}` : ''),
    undoSeconds ? `undo within ${formatDuration(undoSeconds)}` : '',
    canary ? `canary of ${describeCanary(canary)}` : '',
  ],
  grant: ({ claims, issuer, audience, ...rights }) => [
    Object.entries(claims)
      .map((pair) => pair.join('='))
      .join(' ') || 'everyone',
    describeRights(rights),
    issuer ? `JWTs of ${issuer} for ${audience}` : '',
  ],
};

export async function list<Kind extends AdminName>(
  kind: Kind,
  options: RemoteOptions,
): Promise<void> {
  const records = await apiFor(options).records(kind);
  printData(records, options, () =>
    records.map((each) => [each.id, ...(COLUMNS[kind]?.(each) ?? [])]),
  );
}

/** Saves a record or, without terms, lifts it. */
export async function save<Kind extends AdminName>(
  kind: Kind,
  id: string,
  terms: Terms[Kind] | undefined,
  options: WriteOptions,
): Promise<void> {
  const api = apiFor(options);
  printCommit(await api.setRecord(kind, id, terms, options), options);
}

export async function putContract(
  id: string,
  platform: string,
  file: string,
  options: WriteOptions & { range?: string; env?: readonly string[] },
): Promise<void> {
  const { range, env: environments } = options;
  const schema = await readDocumentFile(file);
  await save('contract', id, { platform, range, environments, schema }, options);
}

export async function putPolicy(
  id: string,
  options: WriteOptions & {
    platforms?: readonly string[];
    env?: readonly string[];
    undo?: string;
    canary?: string;
    after?: readonly string[];
  } & Pick<Policy, 'approvals' | 'approvers'>,
): Promise<void> {
  const { platforms = ['*'], env: environments, approvals, approvers, canary, after } = options;
  if (after && canary === undefined) throw new CliError('--after needs --canary');
  const terms = {
    platforms: platforms.includes('*') ? '*' : platforms,
    environments,
    approvals,
    approvers,
    undoSeconds: options.undo === undefined ? undefined : parseDuration(options.undo),
    canary: canary === undefined ? undefined : { ...parseCanary(canary), after },
  } as const;
  await save('policy', id, terms, options);
}

interface GrantOptions extends WriteOptions, RightsOptions, Pick<Grant, 'issuer' | 'audience'> {
  readonly claim?: readonly string[];
  readonly everyone?: boolean;
}

export async function putGrant(id: string, options: GrantOptions): Promise<void> {
  const { claim = [], everyone, issuer, audience } = options;
  if (claim.length === 0 && !everyone)
    throw new CliError('give --claim NAME=VALUE, or --everyone for all who can sign on');
  const claims = new Map<string, string>();
  for (const text of claim) {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name) throw new CliError(`${quote(text)} is not NAME=VALUE, such as groups=mobile`);
    if (claims.has(name))
      throw new CliError(`${quote(name)} is given twice; for "this or that", make two grants`);
    if (/^[^=]+,/.test(value) && !value.includes('='))
      tell(`Note that ${quote(value)} is one value; for "this or that", make two grants.`);
    claims.set(name, value);
  }
  const terms = { claims: Object.fromEntries(claims), issuer, audience, ...rightsFrom(options) };
  await save('grant', id, terms, options);
}
