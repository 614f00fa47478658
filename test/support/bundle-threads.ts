import { build } from 'rolldown';
import { bundleOf, THREADS } from '../../scripts/bundle.js';

/** A thread cannot load TypeScript, so the few modules that run in one are bundled before each run. */
export default async function setUp(project) {
  const bundle = () => build(bundleOf(THREADS));
  project.onTestsRerun(bundle);
  await bundle();
}
