import { RELEASES } from '../releases.js';
import { buildRelease } from './build-release.js';

export default function setUp(project) {
  const releases = RELEASES.map((release) => buildRelease(project.config.root, release));
  project.provide('releases', releases);
}
