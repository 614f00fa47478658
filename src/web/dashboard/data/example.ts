import { formatOfFile, readDocument } from '../../../json/read.js';
import type { Change } from '../../../wire/commits.js';

const FILES = import.meta.glob<string>('../../../../examples/*/*', {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** The project's `examples` folder, as changes. */
export function exampleChanges(): Promise<Change[]> {
  return Promise.all(
    Object.entries(FILES).map(async ([path, text]): Promise<Change> => {
      const [, platform = '', version = ''] = /([^/]+)\/([^/]+)\.\w+$/.exec(path) ?? [];
      const content = await readDocument(new TextEncoder().encode(text), formatOfFile(path));
      return { op: 'put', platform, version, content };
    }),
  );
}
