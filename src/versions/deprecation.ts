const warned = new Set<string>();

/** Says, once for each name, what to use instead. */
export function warnDeprecated(name: string, replacement: string): void {
  if (warned.has(name)) return;
  warned.add(name);
  console.warn(`stemma/versions: ${name} is deprecated; use ${replacement} instead.`);
}
