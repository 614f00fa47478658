import type { Announcement } from '../../registry/webhooks/events.js';
import { listSome } from '../../support/text.js';

const LONGEST_TEXT = 500;

/** For an incoming webhook of Slack. Users' text can mention nobody, link nowhere, and forge no line. */
export function slackMessage({ type, data }: Announcement): object {
  const { revision, author, message, changedCount, changed, proposal, aborted, override } = data;
  const deed =
    proposal === undefined
      ? type === 'test'
        ? 'sent this test'
        : 'committed'
      : `${type.replace('proposal.', '').replace('commented', 'commented on').replace('picked', 'picked readers for')} the proposal ${proposal}`;
  const names = (all: readonly string[]) => oneLine(all.join(', '));
  const others = changedCount > 10 ? ` and ${changedCount - 10} more` : '';
  const lines = [
    `Revision ${revision}: ${oneLine(author)} ${deed}${message && `: ${oneLine(message)}`}`,
    data.authors &&
      `Sent by ${names(data.authors)}${data.approvers?.length ? `; approved by ${names(data.approvers)}` : ''}`,
    changedCount > 0 && `Changed ${changed.slice(0, 10).join(', ')}${others}`,
    aborted && `This aborted ${listSome(aborted)}`,
    override && `An admin overrode a policy, because: ${oneLine(override)}`,
  ];
  const text = lines
    .filter(Boolean)
    .join('\n')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  return {
    text,
    mrkdwn: false,
    link_names: false,
    parse: 'none',
    unfurl_links: false,
    unfurl_media: false,
  };
}

function oneLine(text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return line.length > LONGEST_TEXT ? `${[...line].slice(0, LONGEST_TEXT).join('')}…` : line;
}
