import type { FastifyInstance, FastifyRequest } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { decodeText } from '../../json/decode.js';
import { JsonError } from '../../json/errors.js';
import {
  DOCUMENT_FIELDS,
  parseEnvelopeTask,
  parseJsonTask,
  parseRequestTask,
} from '../../json/parse-json.js';
import { openEnvelope } from '../../json/plain.js';
import type { Source } from '../../json/source/source.js';
import { isObject, type JsonValue } from '../../json/value.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import { parseSourceAsync } from '../../registry/sources/parse-and-edit.js';
import { quote } from '../../support/text.js';
import { BodyMemory } from './body-memory.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The whole body is a document, rather than a request that may hold some. */
    bodyIsDocument?: boolean;
    /** An error may not quote it. */
    bodyIsSecret?: boolean;
    /** Whatever is sent is not even read. */
    ignoresBody?: boolean;
  }
  interface FastifyRequest {
    /** The media type that the caller gave. */
    sentType: string;
    /** The text of the body, on a route whose body is a document. */
    source: Source | undefined;
  }
}

const JSON_TYPE = 'application/json';
const YAML_TYPE = 'application/yaml';

/** Reads every request body as people write them: YAML if it says so, and otherwise JSON. */
export function acceptBodies(app: FastifyInstance): void {
  app.decorateRequest('sentType', '').decorateRequest('source');
  // Fastify would refuse a missing or odd content type before any parser saw it.
  app.addHook('preParsing', async (request) => {
    const { method, headers } = request;
    if (method === 'GET' || method === 'HEAD') return;
    if (request.routeOptions.config.ignoresBody) {
      for (const name of ['content-type', 'content-length', 'transfer-encoding'])
        delete headers[name];
      return;
    }
    const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
    request.sentType = type ?? '';
    headers['content-type'] = /^(?:application|text)\/(?:x-)?yaml$|\+yaml$/.test(type ?? '')
      ? YAML_TYPE
      : JSON_TYPE;
  });
  app.removeAllContentTypeParsers();
  const memory = new BodyMemory(app);
  app.addContentTypeParser(
    [JSON_TYPE, YAML_TYPE],
    { parseAs: 'buffer' },
    async (request: FastifyRequest, bytes: Buffer) => {
      await memory.reserve(request, bytes.length);
      return readBody(request, bytes);
    },
  );
}

async function readBody(request: FastifyRequest, bytes: Buffer): Promise<unknown> {
  const { bodyIsDocument, bodyIsSecret } = request.routeOptions.config;
  if (bytes.length === 0 && !bodyIsDocument) return {};
  try {
    const source = decode(request, bytes);
    // A JSON Patch is a list.
    if (request.method === 'PATCH') return await runWithinMemory(parseEnvelopeTask(source.text));
    if (bodyIsDocument) request.source = source;
    const body = await parseSourceAsync(source, bodyIsDocument ? parseJsonTask : parseRequestTask);
    return bodyIsDocument ? body : await runWithinMemory(openEnvelope(body, isDocument));
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const subject = bodyIsDocument ? Object.values(request.params ?? {}).join('/') : 'request body';
    const details = error.place && { line: error.place.line, column: error.place.column };
    const reason = bodyIsSecret ? 'it must be JSON such as {"value": "…"}' : error.message;
    throw new StemmaError(error.code, `${subject}: ${reason}`, details);
  }
}

function decode({ headers }: FastifyRequest, bytes: Buffer): Source {
  const encoding = headers['content-encoding'] ?? 'identity';
  if (encoding !== 'identity') {
    const message = `a request body cannot be compressed, but Content-Encoding is ${quote(encoding)}`;
    throw new StemmaError('unsupported_encoding', message);
  }
  return {
    format: headers['content-type'] === YAML_TYPE ? 'yaml' : 'json',
    text: decodeText(bytes),
  };
}

/** Anything but an object is made plain, for validation to refuse. */
function isDocument(key: string, field: JsonValue): boolean {
  return DOCUMENT_FIELDS.includes(key) && isObject(field);
}
