import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import type { FastifyInstance } from 'fastify';
import { invalidRequest, type StemmaError } from '../../core/errors.js';
import { encodeJson } from '../../registry/views/encode-json.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';

/** Checks requests against their route's schemas. Response schemas only document. */
export function useSchemas(app: FastifyInstance): void {
  const options = { strict: false, verbose: true, discriminator: true, validateSchema: false };
  const forBodies = new Ajv(options);
  const forUrls = new Ajv({ ...options, coerceTypes: true });
  app.setValidatorCompiler(({ schema, httpPart }) => {
    let validate: ValidateFunction | undefined;
    return (data) => {
      // On first use: compiling those of every route took most of the time to start.
      validate ??= (httpPart === 'body' ? forBodies : forUrls).compile(schema);
      const [error] = validate(data) ? [] : (validate.errors ?? []);
      return error ? { error: describe(error, httpPart === 'body') } : true;
    };
  });
  // A serializer cannot pause, so the printing is done just before it, and it only hands that on.
  app.addHook('preSerialization', async (_request, _reply, data) => runInSlices(encodeJson(data)));
  app.setReplySerializer((bytes) => bytes as string);
  app.setSerializerCompiler(() => String);
}

function describe(error: ErrorObject, inBody: boolean): StemmaError {
  const { instancePath: path } = error;
  let place = path === '' ? 'the query' : `the query parameter ${quote(path.slice(1))}`;
  if (inBody) place = path === '' ? 'the request body' : `the request body at ${quote(path)}`;
  const message = `${place} ${complaint(error, inBody ? 'field' : 'parameter')}`;
  return invalidRequest(message);
}

function complaint({ keyword, params, parentSchema, message }: ErrorObject, noun: string): string {
  switch (keyword) {
    case 'additionalProperties': {
      const known = Object.keys(parentSchema?.properties ?? {}).join(', ') || 'none';
      return `has an unknown ${noun} ${quote(params.additionalProperty)}; it takes ${known}`;
    }
    case 'required':
      return `needs ${quote(params.missingProperty)}`;
    case 'type':
      return `must be ${/^[aeiou]/.test(params.type) ? 'an' : 'a'} ${[params.type].flat().join(' or ')}`;
    case 'enum':
      return `must be ${params.allowedValues.map((value: string) => quote(value)).join(' or ')}`;
    case 'discriminator': {
      const choices: { properties: Record<string, { const: string }> }[] = parentSchema?.oneOf;
      const tags = choices.map(({ properties }) => JSON.stringify(properties[params.tag]?.const));
      return `needs ${quote(params.tag)} to be ${tags.join(' or ')}`;
    }
    default:
      return message ?? 'is not valid';
  }
}
