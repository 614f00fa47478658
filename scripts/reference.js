// Writes the pages of docs/reference that come from `--help` and from OpenAPI. It needs a build.
import { writeFileSync } from 'node:fs';
import { commandsPage } from './reference/commands.js';
import { routesPage } from './reference/routes.js';

writeFileSync('docs/reference/commands.md', commandsPage());
writeFileSync('docs/reference/routes.md', await routesPage());
