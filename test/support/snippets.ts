import { readFileSync } from 'node:fs';

/** The first example under a heading of docs/guides/clients.md, for a server at this URL. */
export function snippet(heading, url) {
  const page = readFileSync(new URL('../../docs/guides/clients.md', import.meta.url), 'utf8');
  const [, code] = new RegExp(`^### ${heading}\\n.*?\`\`\`\\w+\\n(.*?)\`\`\``, 'ms').exec(page);
  return code.replaceAll('https://config.example.com', url);
}
