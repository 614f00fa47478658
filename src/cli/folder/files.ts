import { lstat, readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { splitId, splitPlatformInEnv } from '../../core/model/names.js';
import { groupBy } from '../../support/collections.js';
import { aboutFile } from '../files.js';
import { CliError } from '../terminal.js';

const EXTENSIONS = ['.json', '.jsonc', '.yaml', '.yml'];

export function hasDocumentEnding(name: string): boolean {
  return EXTENSIONS.includes(parse(name).ext.toLowerCase());
}

export async function isLink(file: string): Promise<boolean> {
  return (await aboutFile(file, () => lstat(file))).isSymbolicLink();
}

/** Finds the file that holds a key, under any name that a push would read as that key. */
export class FileFinder {
  readonly #listings = new Map<string, ReadonlyMap<string, readonly string[]>>();

  /** @param keepsLeadingV Whether `v1.2` and `1.2` are two versions of a platform. */
  constructor(
    private readonly dir: string,
    private readonly keepsLeadingV: (platform: string) => boolean,
  ) {}

  async find(key: string): Promise<string | undefined> {
    const [platform, name = ''] = key.includes('/') ? splitId(key) : ['', key];
    const [file, twin] = (await this.#listingOf(platform)).get(name) ?? [];
    if (twin) throw new CliError(`${file} and ${twin} are both ${key}`);
    return file;
  }

  /** Of the files in a platform's folder, less their endings. */
  async namesIn(platform: string): Promise<string[]> {
    return [...(await this.#listingOf(platform)).keys()];
  }

  async #listingOf(platform: string): Promise<ReadonlyMap<string, readonly string[]>> {
    const listing = this.#listings.get(platform) ?? (await this.#list(platform));
    this.#listings.set(platform, listing);
    return listing;
  }

  async #list(platform: string): Promise<ReadonlyMap<string, readonly string[]>> {
    const folder = join(this.dir, platform);
    const names = await aboutFile(folder, () => readdir(folder).catch(noneIfMissing));
    const files = names
      .filter(hasDocumentEnding)
      .sort()
      .map((name) => join(folder, name));
    return groupBy(files, (file) => {
      const { name } = parse(file);
      return this.keepsLeadingV(splitPlatformInEnv(platform)[0])
        ? name
        : name.replace(/^v(?=\d)/, '');
    });
  }
}

function noneIfMissing(error: NodeJS.ErrnoException): string[] {
  if (error.code === 'ENOENT') return [];
  throw error;
}
