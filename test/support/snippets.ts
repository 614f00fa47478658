import { readFileSync } from 'node:fs';

/** The first example under a heading of a guide, for a server at this URL. */
export function snippet(heading, url, guide = 'clients') {
  const page = readFileSync(new URL(`../../docs/guides/${guide}.md`, import.meta.url), 'utf8');
  const [, code] = new RegExp(`^### ${heading}\\n.*?\`\`\`\\w+\\n(.*?)\`\`\``, 'ms').exec(page);
  return code.replaceAll('https://config.example.com', url);
}
