import { postgresPrograms, startPostgres } from './postgres.js';

/** One cluster for the whole run; each test makes its own database in it. */
export default async function setUp(project) {
  if (!postgresPrograms() && !process.env.CI) return;
  const cluster = await startPostgres();
  project.provide('postgres', cluster.url);
  return cluster.remove;
}
