/** Every release that today's code must stay true to. Add a line for each; never remove one. */
export const RELEASES = [
  // The commit is given in full, as a short name can become ambiguous.
  { name: 'format 1', commit: 'd4588047262d16591c2263e70e1c2f18a3940071' },
];
