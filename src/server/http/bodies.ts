import type { FastifyInstance, FastifyRequest } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { decodeText } from '../../json/decode.js';
import { JsonError } from '../../json/errors.js';
import { withFormatHint } from '../../json/other-formats.js';
import { DOCUMENT_FIELDS, parseJsonTask, parseRequestTask } from '../../json/parse-json.js';
import { openEnvelope } from '../../json/plain.js';
import { requireObject } from '../../json/read.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { runHeavy } from '../../registry/heavy.js';
import type { Task } from '../../support/task.js';
import { formatSize, quote } from '../../support/text.js';
import { BodyMemory } from './body-memory.js';
import { parseYamlAside } from './yaml.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The whole body is a document, rather than a request that may hold some. */
    bodyIsDocument?: boolean;
  }
}

const JSON_TYPE = 'application/json';
const YAML_TYPE = 'application/yaml';
const MAX_YAML_BYTES = 2 ** 20;

/** Reads every request body as people write them: YAML if it says so, and otherwise JSON. */
export function acceptBodies(app: FastifyInstance): void {
  // Fastify would refuse a missing or odd content type before any parser saw it.
  app.addHook('preParsing', async ({ method, headers }) => {
    if (method === 'GET' || method === 'HEAD') return;
    const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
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
      await memory.admit(request, bytes.length);
      return readBody(request, bytes);
    },
  );
}

async function readBody(request: FastifyRequest, bytes: Buffer): Promise<unknown> {
  const { bodyIsDocument } = request.routeOptions.config;
  if (bytes.length === 0 && !bodyIsDocument) return {};
  try {
    const body = await parse(request, bytes, bodyIsDocument ? parseJsonTask : parseRequestTask);
    return bodyIsDocument ? body : await runHeavy(openEnvelope(body, isDocument));
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const subject = bodyIsDocument ? Object.values(request.params ?? {}).join('/') : 'request body';
    const details = error.place && { line: error.place.line, column: error.place.column };
    throw new StemmaError(error.code, `${subject}: ${error.message}`, details);
  }
}

async function parse(
  { headers }: FastifyRequest,
  bytes: Buffer,
  parseTask: (text: string) => Task<JsonValue>,
): Promise<JsonObject> {
  const encoding = headers['content-encoding'] ?? 'identity';
  if (encoding !== 'identity') {
    const message = `a request body cannot be compressed, but Content-Encoding is ${quote(encoding)}`;
    throw new StemmaError('unsupported_encoding', message);
  }
  const isYaml = headers['content-type'] === YAML_TYPE;
  if (isYaml && bytes.length > MAX_YAML_BYTES) {
    const limit = formatSize(MAX_YAML_BYTES);
    throw new JsonError('too_large', `a YAML body is limited to ${limit}; send it as JSON`);
  }
  const text = decodeText(bytes);
  try {
    return requireObject(await (isYaml ? parseYamlAside(text) : runHeavy(parseTask(text))));
  } catch (error) {
    throw withFormatHint(error, text, isYaml ? 'yaml' : 'json');
  }
}

/** Anything but an object is made plain, for validation to refuse. */
function isDocument(key: string, field: JsonValue): boolean {
  return DOCUMENT_FIELDS.includes(key) && isObject(field);
}
