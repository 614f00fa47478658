import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { StemmaError } from '../../core/errors.js';
import type { Printing } from '../../core/formats/print.js';
import type { JsonObject } from '../../json/value.js';
import { aboutFile } from '../files.js';
import { formatOutput } from '../output/formats.js';
import { CliError } from '../terminal.js';
import { digestOf, type SyncState } from './state.js';
import type { Update } from './updates.js';

/** What a pull does about outputs in another format than JSON. Those are compared as text, and never merged. */
export class PrintedFiles {
  readonly files: string[] = [];
  readonly updates: Update[] = [];
  readonly conflicts: string[] = [];
  readonly texts = new Map<string, string>();

  constructor(
    private readonly dir: string,
    private readonly printing: Printing & { readonly force?: boolean },
    private readonly state: SyncState | undefined,
  ) {}

  /** Gives the digest to note. */
  async reconcile(key: string, value: JsonObject | undefined): Promise<string | undefined> {
    const { format, force } = this.printing;
    const file = join(this.dir, `${key}.${format}`);
    const existing = existsSync(file) ? file : undefined;
    if (existing) this.files.push(existing);

    const text = value && this.#print(key, value);
    const theirs = text === undefined ? undefined : digestOf(text);
    const ours = existing && digestOf(await aboutFile(file, () => readFile(file, 'utf8')));
    const base = this.state?.digests.get(key);
    if (ours === theirs) return theirs;
    if (!existing || ours === base || force) this.updates.push({ key, existing, text, format });
    else if (theirs !== base) this.conflicts.push(file);
    return theirs;
  }

  #print(key: string, value: JsonObject): string {
    try {
      return formatOutput(value, this.printing);
    } catch (error) {
      throw error instanceof StemmaError ? new CliError(`${key}: ${error.message}`) : error;
    }
  }
}
