import { ROOT_HEADER, ROOT_PATH, SERVER_URL } from '../root.js';

export interface Parameter {
  readonly name: string;
  readonly in: 'path' | 'query';
  readonly required?: boolean;
  readonly description?: string;
  readonly example?: unknown;
}

interface MediaType {
  readonly example?: unknown;
}

/** The parts of an OpenAPI operation that the page shows. */
export interface Operation {
  readonly method: string;
  readonly path: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description?: string;
  readonly parameters?: readonly Parameter[];
  readonly requestBody?: { readonly content: Readonly<Record<string, MediaType>> };
  readonly responses: Readonly<Record<string, { readonly description: string }>>;
}

type Paths = Record<string, Record<string, Omit<Operation, 'method' | 'path'>>>;

export async function loadOperations(): Promise<Operation[]> {
  const { paths }: { paths: Paths } = await (await fetch(`${SERVER_URL}/openapi.json`)).json();
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({
      ...rest,
      path,
      method: method.toUpperCase(),
    })),
  );
}

/** Of the media types that it takes, the one that its example is written in. */
export function bodyOf({ requestBody }: Operation): (MediaType & { type: string }) | undefined {
  const type = ['application/json', 'application/merge-patch+json'].find(
    (each) => requestBody?.content[each],
  );
  return type === undefined ? undefined : { ...requestBody?.content[type], type };
}

/** Sends what the form holds, and describes the answer. Bodies stay text, so numbers stay exact. */
export async function tryOperation(
  operation: Operation,
  form: FormData,
  token: string,
): Promise<string> {
  let path = ROOT_PATH + operation.path.slice(1);
  const query = new URLSearchParams();
  for (const { name, in: place } of operation.parameters ?? []) {
    const value = String(form.get(name));
    if (place === 'path') path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value !== '') query.set(name, value);
  }
  const url = query.size > 0 ? `${path}?${query}` : path;
  const type = bodyOf(operation)?.type;
  const response = await fetch(url, {
    method: operation.method,
    body: form.get('body'),
    headers: {
      ...ROOT_HEADER,
      ...(type && { 'content-type': type }),
      ...(token && { authorization: `Bearer ${token}` }),
    },
  });
  const headers = [...response.headers].filter(([name]) => /^(?:etag|stemma-)/.test(name));
  return [
    `${operation.method} ${url}`,
    `${response.status} ${response.statusText}`,
    ...headers.map(([name, value]) => `${name}: ${value}`),
    '',
    await textOf(response),
  ].join('\n');
}

/** A stream never ends, so only its start is shown. */
async function textOf(response: Response): Promise<string> {
  if (response.headers.get('content-type') !== 'text/event-stream') return response.text();
  const reader = response.body?.getReader();
  const first = await reader?.read();
  await reader?.cancel();
  return new TextDecoder().decode(first?.value);
}
