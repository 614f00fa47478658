import type { WebhookTerms } from '../../wire/team.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { tell } from '../terminal.js';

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
      ? `Created webhook ${id}. Its secret will not be shown again.`
      : `Saved webhook ${id}.`,
  );
}

export async function list(options: RemoteOptions): Promise<void> {
  const webhooks = await apiFor(options).webhooks();
  printData(webhooks, options, () =>
    webhooks.map(({ id, url, revision, pending, paused, lastError }) => [
      id,
      // The rest of a URL is often its secret.
      new URL(url).host,
      paused ? 'paused; put it again' : `at revision ${revision}, ${pending} pending`,
      lastError?.message ?? '',
    ]),
  );
}

export async function remove(id: string, options: RemoteOptions): Promise<void> {
  printData(await apiFor(options).deleteWebhook(id), options, () => []);
  tell(`Deleted webhook ${id}.`);
}
