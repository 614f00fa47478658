import { startPostgres } from './postgres.js';

/** One cluster for the whole run; each test makes its own database in it. */
export default async function setUp(project) {
  const cluster = await startPostgres();
  project.provide('postgres', cluster.url);
  return cluster.remove;
}
