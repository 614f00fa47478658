/** Every route, as `GET /api/{platform}`, with its operation. */
export function routesIn({ paths }) {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [
      `${method.toUpperCase()} ${path}`,
      operation,
    ]),
  );
}

/** Whatever a request could hold for the release, and cannot hold today or newly must. */
export function narrowings(releasedDocument, todaysDocument) {
  const [released, today] = [releasedDocument, todaysDocument].map(inputsIn);
  const lost = [...released].flatMap(([place, was]) =>
    (today.has(place) ? complaints(was, today.get(place)) : ['is gone']).map(
      (why) => `${place} ${why}`,
    ),
  );
  const demanded = [...today]
    .filter(
      ([place, is]) => is.isRequired && released.has(is.parent) && !released.get(place)?.isRequired,
    )
    .map(([place]) => `${place} is now required`);
  return [...lost, ...demanded];
}

function complaints({ schema: was }, { schema: is }) {
  const lost = (key) => {
    if (is[key] === undefined) return [];
    const kept = [is[key]].flat();
    return [was[key] ?? 'any value'].flat().filter((each) => !kept.includes(each));
  };
  return [
    ...[...lost('type'), ...lost('enum')].map((each) => `no longer takes ${each}`),
    ...['maximum', 'maxLength', 'maxItems']
      .filter((key) => is[key] < (was[key] ?? Infinity))
      .map((key) => `has a lower ${key}`),
    ...['minimum', 'minLength', 'minItems']
      .filter((key) => is[key] > (was[key] ?? -Infinity))
      .map((key) => `has a higher ${key}`),
  ];
}

/** By place, each route, parameter, body and field of a body. */
function inputsIn(document) {
  const inputs = new Map();
  function add(parent, name, schema = {}, isRequired = false) {
    const place = `${parent} ${name}`.trim();
    inputs.set(place, { parent, schema, isRequired });
    for (const [key, field] of Object.entries(schema.properties ?? {}))
      add(place, `.${key}`, field, schema.required?.includes(key));
    if (schema.items) add(place, '[]', schema.items);
    for (const [index, choice] of (schema.oneOf ?? schema.anyOf ?? []).entries()) {
      const tag = choice.properties?.[schema.discriminator?.propertyName]?.enum;
      add(place, `(${tag ?? choice.type ?? index})`, choice);
    }
    return place;
  }

  for (const [route, { parameters = [], requestBody }] of routesIn(document)) {
    // Callers never see the name of a path's parameter, only its position.
    const names = route.match(/(?<=\{)\w+/g);
    const place = add('', route.replace(/\{\w+\}/g, '{}'));
    for (const { in: where, name, schema, required } of parameters)
      add(place, `${where} ${where === 'path' ? names.indexOf(name) : name}`, schema, required);
    if (!requestBody) continue;
    const body = add(place, 'body', {}, requestBody.required);
    for (const [type, { schema }] of Object.entries(requestBody.content)) add(body, type, schema);
  }
  return inputs;
}
