import { openRegistry, startServer } from '../../dist/index.js';
import { groupBy } from '../../dist/support/collections.js';

const INTRODUCTION = `# All routes

\`npm run reference\` writes this page from \`/openapi.json\`, which also has the shape of each answer. [HTTP](http.md) explains what the routes share:
headers, commit results and errors. A name in bold is required.`;

export async function routesPage() {
  const routes = Object.entries((await openApi()).paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, route]) => ({ ...route, method, path })),
  );
  const groups = groupBy(routes, ({ tags }) => tags[0]);
  const contents = [...groups.keys()].map((tag) => `[${tag}](#${tag.toLowerCase()})`).join(', ');
  const sections = [...groups].flatMap(([tag, own]) => [`## ${tag}`, ...own.flatMap(blocksOf)]);
  return `${[INTRODUCTION, contents, ...sections].join('\n\n')}\n`;
}

async function openApi() {
  const registry = await openRegistry({ db: ':memory:' });
  const server = await startServer(registry, { port: 0, logLevel: 'silent' });
  try {
    return await (await fetch(`${server.url}/openapi.json`)).json();
  } finally {
    await server.close();
    await registry.close();
  }
}

function blocksOf({ method, path, summary, description, parameters = [], requestBody, responses }) {
  const body = Object.values(requestBody?.content ?? {})[0]?.schema;
  const fields = Object.entries(body?.properties ?? {}).map(([name, schema]) => ({
    name,
    in: 'body',
    required: body.required?.includes(name),
    description: schema.description,
    schema,
  }));
  const rows = [...parameters, ...fields].map(rowOf);
  const [good, bad] = [true, false].map((isGood) =>
    Object.entries(responses).filter(([status]) => status < 400 === isGood),
  );
  return [
    `### ${method.toUpperCase()} ${path}`,
    [`${summary}.`, description].filter(Boolean).join(' '),
    body && fields.length === 0 && `Body: ${body.description ?? 'JSON.'}`,
    rows.length > 0 &&
      ['| Name | In | Type | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n'),
    [
      ...good.map(([status, answer]) => `- ${status}: ${answer.description}`),
      ...(bad.length > 0
        ? [`- [Errors](http.md#errors): ${bad.map(([status]) => status).join(', ')}`]
        : []),
    ].join('\n'),
  ].filter(Boolean);
}

function rowOf({ name, in: place, required, description = '', schema }) {
  const cells = [required ? `**\`${name}\`**` : `\`${name}\``, place, typeOf(schema), description];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

function typeOf({ enum: choices, type = [], anyOf }) {
  const types = choices?.map((each) => `\`${each}\``) ?? anyOf?.map(typeOf) ?? [type].flat();
  return [...new Set(types)].join(' or ');
}
