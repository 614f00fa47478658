import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { etagOf } from '../../registry/views/etag.js';
import { JSON_CONTENT_TYPE } from '../../registry/views/views.js';
import { SharedValues } from '../../support/shared-values.js';
import type { Task } from '../../support/task.js';
import { listsWeakly } from './etags.js';

export type Encoding = 'br' | 'gzip';

// Brotli's default quality takes seconds on a large output; 5 is about as fast as gzip.
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };
const COMPRESSORS: Readonly<Record<Encoding, (body: Buffer) => Promise<Buffer>>> = {
  br: (body) => promisify(brotliCompress)(body, BROTLI),
  gzip: (body) => promisify(gzip)(body),
};

/** A response body that is printed, tagged and compressed once, however often it is sent. */
export class Representation {
  readonly #compressing: Partial<Record<Encoding, Promise<Buffer>>> = {};
  readonly #compressed: Partial<Record<Encoding, Buffer>> = {};

  /** @param maskedEtag If it holds the value of a secret: the tag of the same with masks. */
  constructor(
    readonly body: Buffer,
    readonly etag: string,
    readonly contentType = JSON_CONTENT_TYPE,
    readonly maskedEtag?: string,
  ) {}

  /** Compressing a secret beside text that someone else can choose would let the length tell of it. */
  encodingFor(acceptEncoding: string | undefined): Encoding | undefined {
    return this.maskedEtag ? undefined : chooseEncoding(acceptEncoding);
  }

  static *of(body: Buffer, contentType = JSON_CONTENT_TYPE): Task<Representation> {
    return new Representation(body, yield* etagOf(body), contentType);
  }

  compressed(encoding: Encoding): Promise<Buffer> {
    this.#compressing[encoding] ??= COMPRESSORS[encoding](this.body).then((slice) => {
      this.#compressed[encoding] = toOwnBuffer(slice);
      return this.#compressed[encoding];
    });
    return this.#compressing[encoding];
  }

  compressedAlready(encoding: Encoding): Buffer | undefined {
    return this.#compressed[encoding];
  }
}

/** One whose tag is known without its body, which a 304 then never needs. */
export interface Deferred {
  readonly etag: string;
  /** Of the view that it is built around. */
  readonly innerEtag: string;
  make(): Promise<Representation>;
}

/** Small buffers are slices of shared blocks, which a cache would keep whole without counting them. */
function toOwnBuffer(bytes: Buffer): Buffer {
  return bytes.length === bytes.buffer.byteLength
    ? bytes
    : Buffer.from(new Uint8Array(bytes).buffer);
}

export async function sendRepresentation(
  reply: FastifyReply,
  given: Representation | Deferred,
): Promise<FastifyReply> {
  const { headers } = reply.request;
  const { etag } = given;
  reply.headers({ etag, vary: withEncoding(reply.getHeader('vary')?.toString()) });
  if (listsWeakly(headers['if-none-match'] ?? '', etag)) return reply.code(304).send();

  const representation = given instanceof Representation ? given : await given.make();
  reply.type(representation.contentType);
  const encoding = representation.encodingFor(headers['accept-encoding']);
  if (!encoding) return reply.send(representation.body);
  return reply.header('content-encoding', encoding).send(await representation.compressed(encoding));
}

/** The `Vary` of an answer that may be compressed. */
export function withEncoding(vary: string | undefined): string {
  return vary ? `${vary}, Accept-Encoding` : 'Accept-Encoding';
}

/** By `Accept-Encoding`. A fleet sends only a few, and reading one is a good part of a cached read. */
const choices = new SharedValues<{ readonly encoding: Encoding | undefined }>();

function chooseEncoding(acceptEncoding: string | undefined): Encoding | undefined {
  if (acceptEncoding === undefined) return undefined;
  return choices.get(acceptEncoding, () => ({ encoding: bestOf(acceptEncoding) })).encoding;
}

function bestOf(acceptEncoding: string): Encoding | undefined {
  const weights = new Map<string, number>();
  for (const item of acceptEncoding.toLowerCase().split(',')) {
    const [name = '', weight = 'q=1'] = item.split(';').map((part) => part.trim());
    weights.set(name, Number(weight.slice('q='.length)) || 0);
  }
  const weightOf = (name: string) => weights.get(name) ?? weights.get('*') ?? 0;
  const best = weightOf('br') >= weightOf('gzip') ? 'br' : 'gzip';
  return weightOf(best) > 0 && weightOf(best) >= (weights.get('identity') ?? 0) ? best : undefined;
}
