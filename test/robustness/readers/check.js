/** How the list of one server differs from what the processes themselves have said. */
export function* mismatches({ clients, head }, list, server) {
  for (const { reader, fate, state, n, etag } of clients) {
    const [listed, ...more] = list.filter((each) => each.reader === reader);
    const about = `${reader} at server ${server}: it is ${fate}, having ${state} ${n}, but listed as ${JSON.stringify(listed)}`;
    if (!listed || more.length > 0) yield `missing: ${about}`;
    else if (fate !== 'running') {
      if (listed.live) yield `undead: ${about}`;
      if ((listed.state === 'left') !== (fate === 'stopped')) yield `wrong state: ${about}`;
    } else {
      if (!listed.live) yield `taken for dead: ${about}`;
      if (listed.etag !== etag) yield `wrong body: ${about}`;
      if (listed.state !== state) yield `wrong state: ${about}`;
      if (listed.behind !== (state === 'refused') || n !== head) yield `wrongly behind: ${about}`;
    }
  }
  if (list.length > clients.length) yield `made up: server ${server} lists ${list.length} readers`;
}

export function tallyReaders({ faults, listings, endings }) {
  const clients = listings.flatMap((rest) => rest.clients);
  return {
    faults: faults.length,
    'clients killed': endings.filter((fate) => fate === 'killed').length,
    'clients stopped': endings.filter((fate) => fate === 'stopped').length,
    'running clients checked': clients.filter(({ fate }) => fate === 'running').length,
    'of those, refusing': clients.filter(
      ({ fate, state }) => fate === 'running' && state === 'refused',
    ).length,
  };
}

export function checkReaders(history) {
  return [
    ...history.listings.flatMap((rest) =>
      rest.lists.flatMap((list, server) => [...mismatches(rest, list, server)]),
    ),
    ...Object.entries(tallyReaders(history)).flatMap(([what, count]) =>
      count > 0 ? [] : `too quiet: no ${what}`,
    ),
  ];
}
