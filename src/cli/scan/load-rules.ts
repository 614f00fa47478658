import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { AdvisoryError, attempt, type Path } from '../../advisories/input/errors.js';
import { parseStrictly, placed } from '../../advisories/input/json-text.js';
import { LongList } from '../../advisories/input/long-list.js';
import { noRemarks, type Remarks, type RuleReader } from '../../advisories/rules/read.js';
import { decodeText } from '../../json/decode.js';
import { JsonError } from '../../json/errors.js';
import { count, listSome, quote } from '../../support/text.js';
import { findFiles, readWhole } from './disk.js';
import type { Problems } from './problems.js';
import type { ReadAt } from './zip.js';

const JSON_FILE = /\.jsonc?$/i;
const RULES_FILE = /\.(?:jsonc?|zip)$/i;
const PROSE_FILE = /(?:^|\/)(?:readme|licen[cs]e|notice)[^/]*$|\.md$/i;
const HIDDEN = /^\./;
const MAC_METADATA = /(?:^|\/)(?:__MACOSX\/|\._|\.DS_Store$)/;
/** Of one text that is parsed whole. */
const MOST_BYTES = 128 * 2 ** 20;
/** A larger file is read a record at a time. */
const MOST_BYTES_AT_ONCE = 16 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;
/** Placing an error reads the file up to it, and more than these would go unread anyway. */
const MOST_PLACED = 20;

/** Reads every file of advisories at these paths. Having no rule at the end is an error. */
export async function loadRules(
  paths: readonly string[],
  reader: RuleReader,
  problems: Problems,
): Promise<void> {
  const loader = new Loader(reader, problems);
  const earlierErrors = problems.errors.length;
  const seen = new Set<string>();
  for (const path of paths) {
    for (const file of (await problems.attempt(path, () => filesAt(path, problems))) ?? []) {
      if (seen.size < seen.add(resolve(file)).size)
        await problems.attempt(file, () => loader.load(file));
    }
  }
  if (problems.errors.length === earlierErrors && reader.ruleCount === 0 && !reader.hasReadAudit) {
    const withdrawn = count(reader.withdrawn.length, 'withdrawn record');
    const foreign = count(reader.foreign.length, 'record');
    problems.errors.push(
      `${listSome(paths)}: no rules, only ${withdrawn} and ${foreign} with no npm versions`,
    );
  }
}

async function filesAt(path: string, problems: Problems): Promise<string[]> {
  if (path === '-' || !statSync(path).isDirectory()) return [path];
  const others: string[] = [];
  const found = await findFiles(
    path,
    {
      wants: (name) => !HIDDEN.test(name) && RULES_FILE.test(name),
      enters: (name) => !HIDDEN.test(name) && name !== 'node_modules',
      passesOver: (file) => others.push(file),
    },
    problems,
  );
  noteUnread(others, problems);
  if (found.length === 0) problems.errors.push(`${path}: no rules: no .json file is here`);
  return found;
}

function noteUnread(files: readonly string[], problems: Problems): void {
  const unread = files.filter((file) => !PROSE_FILE.test(file));
  if (unread.length > 0) problems.notices.push(`Not read, as rules are JSON: ${listSome(unread)}`);
}

class Loader {
  constructor(
    private readonly reader: RuleReader,
    private readonly problems: Problems,
  ) {}

  async load(file: string): Promise<void> {
    const stats = file === '-' ? undefined : statSync(file);
    if (!stats?.isFile() || stats.size <= MOST_BYTES_AT_ONCE) {
      const bytes = await readWhole(file, MOST_BYTES);
      return isZip(bytes)
        ? this.#loadZip(
            file,
            (position, length) => bytes.subarray(position, position + length),
            bytes.length,
          )
        : this.#loadText(file, bytes);
    }
    const descriptor = openSync(file, 'r');
    const readAt: ReadAt = (position, length) => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
    };
    try {
      const start = readAt(0, 4);
      if (isZip(start)) await this.#loadZip(file, readAt, stats.size);
      // UTF-16 has a zero beside its first character.
      else if (start.includes(0)) this.#loadText(file, await readWhole(file, MOST_BYTES));
      else this.#loadLong(file, readAt, stats.size);
    } finally {
      closeSync(descriptor);
    }
  }

  async #loadZip(file: string, readAt: ReadAt, size: number): Promise<void> {
    const { filesInZip } = await import('./zip.js');
    const others: string[] = [];
    for await (const { name, unpack } of filesInZip(readAt, size)) {
      const place = `${file}/${name}`;
      if (MAC_METADATA.test(name)) continue;
      if (!JSON_FILE.test(name)) others.push(place);
      else this.#attempt(place, () => this.#loadText(place, unpack(MOST_BYTES)));
    }
    noteUnread(others, this.problems);
  }

  #loadText(file: string, bytes: Buffer): void {
    const text = decodeText(bytes);
    const remarks = noRemarks();
    attempt(remarks.omissions, () => this.reader.readText(text, remarks));
    this.#report(file, remarks, (omission) => placed(text, omission));
  }

  #loadLong(file: string, readAt: ReadAt, size: number): void {
    const remarks = noRemarks();
    const list = new LongList((bytes, path) => {
      const read = () => this.reader.readItem(parseStrictly(decodeText(bytes)), path, remarks);
      this.#attempt(file, read, path);
    }, MOST_BYTES);
    this.#attempt(file, () => {
      for (let at = 0; at < size; at += CHUNK_BYTES) list.write(readAt(at, CHUNK_BYTES));
      this.reader.readText(decodeText(list.rest), remarks, LongList.isTaken);
    });
    this.#report(file, remarks, ({ message }) => message);
  }

  /** As `Problems.attempt`, without the cost of a promise for each record. */
  #attempt(file: string, work: () => void, path?: Path): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof JsonError || error instanceof AdvisoryError)) throw error;
      this.problems.errors.push(`${file}: ${new AdvisoryError(error.message, path).message}`);
    }
  }

  #report(file: string, remarks: Remarks, place: (omission: AdvisoryError) => string): void {
    const { notices, errors } = this.problems;
    for (const key of remarks.unknownKeys)
      notices.push(`${file}: the unknown key ${quote(key)} was ignored`);
    for (const warning of remarks.warnings) notices.push(`${file}: ${warning}`);
    for (const [index, omission] of remarks.omissions.entries())
      errors.push(`${file}: ${index < MOST_PLACED ? place(omission) : omission.message}`);
  }
}

function isZip(bytes: Buffer): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b;
}
