import { formatId, parseReference } from '../core/model/names.js';
import type { Change } from '../core/planning/stage.js';
import type { Match, PlatformListing } from '../core/read.js';
import type { CommitResult } from '../core/results.js';
import { parseJson } from '../json/parse-json.js';
import { requireObject } from '../json/read.js';
import type { JsonObject } from '../json/value.js';
import { Http } from './http.js';

export interface CommitRequest {
  readonly changes: readonly Change[];
  readonly message?: string;
  readonly baseRevision?: number;
}

export interface ReadQuery {
  readonly match?: Match;
}

/** The HTTP API as typed calls. Documents stay exact in both directions. */
export class Api extends Http {
  platforms(): Promise<PlatformListing[]> {
    return this.json('GET', 'schemas');
  }

  platform(name: string): Promise<PlatformListing> {
    return this.json('GET', encodeURIComponent(name));
  }

  async output(reference: string, query: ReadQuery = {}): Promise<JsonObject> {
    const path = `${pathOf(reference)}/output`;
    return this.read(await this.send('GET', path, { query }), (text) =>
      requireObject(parseJson(text)),
    );
  }

  commit(body: CommitRequest): Promise<CommitResult> {
    return this.json('POST', '-/commits', { body });
  }
}

export function pathOf(reference: string): string {
  const { platform, selector } = parseReference(reference);
  // A URL would swallow an empty segment or one of dots, and so name another route.
  return formatId(
    platform,
    encodeURIComponent(/^\.{0,2}$/.test(selector) ? `${selector} ` : selector),
  );
}
