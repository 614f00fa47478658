import { useQuery } from '@tanstack/react-query';
import { Link, useNavigate } from 'react-router';
import { formatId, platformOf } from '../../../core/model/names.js';
import { printBriefly } from '../../../json/brief.js';
import { parsePointer } from '../../../json/pointer.js';
import { groupBy } from '../../../support/collections.js';
import type { SearchResult } from '../../../wire/insight.js';
import type { PlatformListing } from '../../../wire/platforms.js';
import { describePath } from '../conditions/paths.js';
import { api, usePlatforms } from '../data/queries.js';
import { pageOf, placeIn } from '../links.js';
import { Dialog } from '../ui/dialog.js';
import { Problem } from '../ui/states.js';
import '../styles/search.css';
import {
  type KeyboardEvent as ReactKeyboardEvent,
  type ReactNode,
  useId,
  useMemo,
  useState,
} from 'react';

const PAUSE_MS = 150;
const MOST_NAMES = 6;
const MOST_PLACES = 40;
const MOST_ASKED = 1000;

interface Found {
  readonly to: string;
  readonly kind: string;
  readonly title: string;
  readonly value?: string;
  readonly where?: string;
  /** How many earlier versions have the same value. */
  readonly older?: number;
}

function findNames(platforms: readonly PlatformListing[], text: string): Found[] {
  const byName = platforms.filter(({ name }) => name.toLowerCase().includes(text));
  const found = byName
    .toSorted((a, b) => a.name.length - b.name.length)
    .slice(0, MOST_NAMES)
    .map(({ name }) => ({ to: pageOf(name), kind: 'platform', title: name }));
  const most = found.length + MOST_NAMES;
  for (const { name, versions } of platforms) {
    for (const version of versions.toReversed()) {
      if (found.length === most) return found;
      const id = formatId(name, version);
      if (id.toLowerCase().includes(text))
        found.push({ to: pageOf(id), kind: 'version', title: id });
    }
  }
  return found;
}

/** Those that have every word, once for each value in a platform or overlay; a key of just that name comes first. */
function bestOf({ matches }: SearchResult, words: readonly string[]): Found[] {
  const fitting = matches
    .map(foundAt)
    .filter(
      ({ title, value, where }) =>
        words.length < 2 ||
        words.every((word) =>
          [word, dotted(word)].some((each) =>
            `${where} ${title} ${value}`.toLowerCase().includes(each),
          ),
        ),
    );
  const isExact = ({ title }: Found) =>
    words.some((word) => `.${title.toLowerCase()}`.endsWith(`.${dotted(word)}`));
  return Array.from(
    groupBy(
      fitting,
      ({ title, value, where = '' }) => `${platformOf(where)} ${title} ${value}`,
    ).values(),
    ([newest, ...older]) => ({
      ...(newest as Found),
      older: older.length,
    }),
  ).sort((a, b) => Number(isExact(b)) - Number(isExact(a)));
}

/** A JSON Pointer names the same key as its dotted path. */
function dotted(word: string): string {
  return parsePointer(word)?.join('.') || word;
}

function foundAt({ id, path: pointer, value }: SearchResult['matches'][number]): Found {
  const path = parsePointer(pointer) ?? [];
  return {
    to: placeIn(id, path),
    kind: 'key',
    title: describePath(path),
    value: printBriefly(value, 60),
    where: id,
  };
}

export function SearchDialog({ onClose }: { onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const listId = useId();
  const [text, setText] = useState('');
  const [chosen, setChosen] = useState(0);
  const { data: platforms } = usePlatforms();
  const places = useQuery({
    queryKey: ['search', text],
    enabled: text !== '',
    staleTime: 'static',
    queryFn: async ({ signal }) => {
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      signal.throwIfAborted();
      const words = text.toLowerCase().split(/\s+/);
      const result = await api.search(
        words.reduce((a, b) => (b.length > a.length ? b : a)),
        MOST_ASKED,
        signal,
      );
      const best = bestOf(result, words);
      return { found: best.slice(0, MOST_PLACES), more: result.more || best.length > MOST_PLACES };
    },
  });
  const names = useMemo(
    () => (text ? findNames(platforms ?? [], text.toLowerCase()) : []),
    [platforms, text],
  );
  const found = [...names, ...(places.data?.found ?? [])];

  function onKeyDown(event: ReactKeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const to = found[chosen]?.to;
    if (!to || (!step && event.key !== 'Enter')) return;
    event.preventDefault();
    if (!step) {
      onClose();
      navigate(to);
      return;
    }
    const next = (chosen + step + found.length) % found.length;
    setChosen(next);
    document.getElementById(`${listId}-${next}`)?.scrollIntoView({ block: 'nearest' });
  }

  return (
    <Dialog title="Search" isWide onClose={onClose}>
      <div className="form finder">
        <input
          role="combobox"
          aria-label="Platform, version, key or value"
          placeholder="A platform, a version, a key or a value"
          aria-autocomplete="list"
          aria-expanded={found.length > 0}
          aria-controls={listId}
          aria-activedescendant={found[chosen] && `${listId}-${chosen}`}
          maxLength={1000}
          spellCheck={false}
          onChange={({ target }) => {
            setText(target.value.trim());
            setChosen(0);
          }}
          onKeyDown={onKeyDown}
        />
        <div id={listId} role="listbox" aria-label="Results" hidden={found.length === 0}>
          {[...found.entries()].map(([at, { to, kind, title, value, where, older = 0 }]) => (
            <Link
              key={at}
              id={`${listId}-${at}`}
              role="option"
              tabIndex={-1}
              aria-selected={at === chosen}
              to={to}
              onClick={onClose}
            >
              <span className="badge">{kind}</span>
              <span className="id grows">
                {title} {value && <span className="muted">= {value}</span>}
              </span>
              {where && <span className="id">{where}</span>}
              {older > 0 && <small>and {older} older, the same</small>}
            </Link>
          ))}
        </div>
        <Problem error={places.error} />
        <p role="status" className="muted">
          {text === '' && 'Finds where a key is set, in every document that you may read.'}
          {places.isFetching && 'Searching…'}
          {places.data?.more && 'There are more. Add a word, such as the name of a platform.'}
          {places.data && found.length === 0 && `Nothing contains “${text}”.`}
        </p>
      </div>
    </Dialog>
  );
}
