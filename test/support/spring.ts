/**
 * The properties that a Spring Boot app ends up with. As Spring's client does, it asks for `default`
 * and then for its profiles, keeps both answers, and skips a source whose `on-profile` does not hold.
 */
export async function startSpringApp(api, name, profiles) {
  const properties = {};
  for (const asked of ['default', ...(profiles.length > 0 ? [profiles.join()] : [])]) {
    const { status, text, body } = await api.get(`/spring/${name}/${asked}`);
    if (status !== 200) throw new Error(`${name}/${asked} gave ${status}: ${text}`);
    for (const { source } of body.propertySources.toReversed()) {
      const { 'spring.config.activate.on-profile': condition, ...own } = source;
      const barred = condition?.split(' & ').map((term) => /^!(\S+)$/.exec(term)[1]) ?? [];
      if (!barred.some((profile) => profiles.includes(profile))) layOver(properties, own);
    }
  }
  return properties;
}

/** Spring takes a list from the highest source that has it, and from no other. */
export function layOver(properties, source) {
  const listOf = (name) => name.replace(/\[\d\].*/, '');
  const replaced = new Set(Object.keys(source).map(listOf));
  for (const name of Object.keys(properties))
    if (replaced.has(listOf(name))) delete properties[name];
  return Object.assign(properties, source);
}
