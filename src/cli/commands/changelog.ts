import { stringify } from '../../json/plain.js';
import type { RemoteOptions } from '../options.js';
import { printLine } from '../output/lines.js';
import { releaseNotes } from '../output/release-notes.js';
import { apiFor } from '../remote.js';
import { print, tell } from '../terminal.js';

export async function changelog(
  platform: string | undefined,
  options: RemoteOptions & { since: string; until?: string; limit?: number },
): Promise<void> {
  const { since: from, until: to, limit } = options;
  const result = await apiFor(options).changelog({ platform, from, to, limit });
  if (options.json) print(stringify(result));
  else for (const line of releaseNotes(result, platform)) printLine(line);
  for (const note of result.notes) tell(`note: ${note}`);
}
