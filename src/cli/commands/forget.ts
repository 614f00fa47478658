import { count, listSome } from '../../support/text.js';
import type { WriteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor, latestRevision, revisionsOf } from '../remote.js';
import { CliError, confirm, tell } from '../terminal.js';

interface ForgetOptions extends WriteOptions {
  readonly upTo?: string;
  readonly yes?: boolean;
}

export async function forget(id: string | undefined, options: ForgetOptions): Promise<void> {
  const api = apiFor(options);
  const upTo =
    options.upTo === undefined
      ? await latestRevision(api)
      : (await revisionsOf(api, options.upTo)).last;
  const describe = (amount: number) =>
    `${count(amount, 'old value')} of ${id ?? 'all documents'}, up to revision ${upTo}`;

  if (!options.yes && !options.dryRun) {
    const { forgotten } = await api.forget({ upTo, id }, { dryRun: true });
    if (!(await confirm(`Forget ${describe(forgotten)}? This cannot be undone.`)))
      throw new CliError('nothing was forgotten; in a script, add --yes');
  }
  const result = await api.forget({ upTo, id }, options);
  printData(result, options, () => []);
  tell(
    `${options.dryRun ? 'Dry run: this would forget' : 'Forgot'} ${describe(result.forgotten)}.`,
  );
  if (result.proposals.length > 0)
    tell(
      `warning: proposals that have not ended keep their copies: ${listSome(result.proposals)}; to drop those, abort them and forget again`,
    );
}
