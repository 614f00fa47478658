import { quote } from '../../support/text.js';
import type { WebhookTerms } from '../../wire/team.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, printWarnings, tell } from '../terminal.js';

export async function put(
  id: string,
  url: string,
  options: RemoteOptions & Omit<WebhookTerms, 'url'>,
): Promise<void> {
  const saved = await apiFor(options).putWebhook(id, {
    url,
    platforms: options.platforms,
    format: options.format,
  });
  printData(saved, options, () => (saved.secret ? [[saved.secret]] : []));
  tell(
    saved.secret
      ? `Created webhook ${id}. Its signing secret will not be shown again.`
      : `Saved webhook ${id}: ${describe(saved)}.`,
  );
  printWarnings(saved.warnings);
}

export async function test(id: string, options: RemoteOptions): Promise<void> {
  const result = await apiFor(options).testWebhook(id);
  printData(result, options, () => []);
  if (!result.delivered) throw new CliError(`the test of ${id} failed: ${result.error}`);
  tell(`The test of ${id} arrived.`);
}

export async function resume(id: string, options: RemoteOptions): Promise<void> {
  const found = (await apiFor(options).webhooks()).find((each) => each.id === id);
  if (!found) throw new CliError(`there is no webhook ${quote(id)}`);
  await put(id, found.url, { ...options, platforms: found.platforms, format: found.format });
}

function describe({ format = 'json', platforms = '*' }: Omit<WebhookTerms, 'url'>): string {
  return `${format}, for ${platforms === '*' ? 'every platform' : platforms.join(', ')}`;
}

export async function list(options: RemoteOptions): Promise<void> {
  const webhooks = await apiFor(options).webhooks();
  printData(webhooks, options, () =>
    webhooks.map(({ id, url, revision, pending, paused, lastError, ...terms }) => [
      id,
      // The rest of a URL is often its secret.
      new URL(url).host,
      describe(terms),
      paused ? 'paused; resume it' : `at revision ${revision}, ${pending} pending`,
      lastError?.message ?? '',
    ]),
  );
}

export async function remove(id: string, options: RemoteOptions): Promise<void> {
  printData(await apiFor(options).deleteWebhook(id), options, () => []);
  tell(`Deleted webhook ${id}.`);
}
