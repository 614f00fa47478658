/** The calls of one process of a reader, and of someone who looks at the list. */
export function readerOf(api, reader, { instance = 'one', reference = 'app/latest' } = {}) {
  const query = new URLSearchParams({ reader, ...(instance && { instance }) });
  const url = (ending = '/output', more = '') => `/api/${reference}${ending}?${query}${more}`;
  const self = {
    url,
    etag: undefined,
    async read(ending?, more?, headers?) {
      const answer = await api.get(url(ending, more), headers);
      self.etag = answer.headers.etag;
      return answer;
    },
    wait: (seconds, ending?) =>
      self.read(ending, `&wait=${seconds}`, { 'if-none-match': self.etag }),
    watch: () => api.watch(url('/watch')),
    report: (state, more?) =>
      api.post(`/api/${reference}/reports`, {
        reader,
        instance: instance || 'none',
        etag: self.etag,
        state,
        ...more,
      }),
  };
  return self;
}

export const listed = async (api, query = '') =>
  (await api.get(`/api/-/readers${query}`)).body.readers;

/** Each reader as `name state status`. */
export const standing = async (api, query?) =>
  (await listed(api, query)).map(({ reader, state, status }) => `${reader} ${state} ${status}`);
