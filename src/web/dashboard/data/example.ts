import { saving } from '../../../core/model/changes.js';
import { formatOfFile, readDocument } from '../../../json/read.js';
import type { Change } from '../../../wire/commits.js';

const FILES = import.meta.glob<string>('../../../../examples/*/*', {
  query: '?raw',
  import: 'default',
  eager: true,
});

/**
 * The project's `examples` folder, as changes.
 *
 * @param hasEnvironments Whether to include those, which takes an admin.
 */
export async function exampleChanges(hasEnvironments: boolean): Promise<Change[]> {
  const changes: Change[] = [];
  for (const [path, text] of Object.entries(FILES)) {
    const [, platform = '', name = ''] = /([^/]+)\/([^/]+)\.\w+$/.exec(path) ?? [];
    const content = await readDocument(new TextEncoder().encode(text), formatOfFile(path));
    if (!name.startsWith('@')) changes.push({ op: 'put', platform, version: name, content });
    else if (hasEnvironments)
      changes.push({ op: 'environment', name: name.slice(1) }, saving(platform + name, content));
  }
  return changes;
}
