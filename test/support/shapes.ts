import { Ajv } from 'ajv';
import { inject } from 'vitest';

const ajv = new Ajv({ strict: false });
let routes = null;

/** A field that is sent but not declared is a fault too. */
function closed(schema) {
  if (typeof schema !== 'object' || schema === null) return schema;
  if (Array.isArray(schema)) return schema.map(closed);
  const copy = Object.fromEntries(Object.entries(schema).map(([key, part]) => [key, closed(part)]));
  return copy.type === 'object' && !copy.oneOf ? { additionalProperties: false, ...copy } : copy;
}

/** The router prefers a step with some fixed text in it to one that is only a parameter. */
const freeSteps = (path) => path.split('/').filter((step) => /^\{\w+\}$/.test(step)).length;

/** Throws unless a JSON answer has the shape that OpenAPI declares for its route and status. */
export function requireDeclaredShape(method, url, { status, headers, text }) {
  if (!headers['content-type']?.startsWith('application/json') || headers['content-encoding'])
    return;
  routes ??= Object.entries(inject('paths'))
    .sort(([a], [b]) => freeSteps(a) - freeSteps(b))
    .map(([path, methods]) => [
      new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{\w+\}/g, '[^/]+')}$`),
      methods,
    ]);
  const path = url.split('?')[0];
  const operation = routes.find(
    ([pattern, methods]) => pattern.test(path) && methods[method.toLowerCase()],
  );
  const declared = operation?.[1][method.toLowerCase()].responses[status];
  const schema = declared?.content?.['application/json']?.schema;
  if (operation && !declared && status < 300)
    throw new Error(`${method} ${path} declares no ${status}`);
  // OFREP's errors have the protocol's fields beside ours.
  if (!schema || text === '' || (status >= 400 && path.includes('/ofrep/'))) return;
  declared.validate ??= ajv.compile(closed(schema));
  if (!declared.validate(JSON.parse(text)))
    throw new Error(`${method} ${path}, ${status}: ${JSON.stringify(declared.validate.errors)}`);
}
