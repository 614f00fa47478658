/** Every release that today's code must stay true to. Add a line for each; never remove one. */
export const RELEASES = [
  // The commit is given in full, as a short name can become ambiguous.
  { name: 'format 1', format: 1, commit: 'd4588047262d16591c2263e70e1c2f18a3940071' },
  { name: 'format 2', format: 2, commit: '8b673827b6f5b64a77e59cbd7d6aa8e56c1cd15f' },
];
