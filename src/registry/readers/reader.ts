import { type Attributes, VERSION } from '../../core/conditions/context.js';
import type { Settings } from '../../core/model/settings.js';
import { detached } from '../../support/text.js';
import { LONGEST_REASON, WITHHELD_REASON } from '../../wire/names.js';
import type { Report } from '../../wire/readers.js';
import type { Reference, Sent } from './delivery.js';

/** The token under which a reader reads. It has no name in open mode. */
export interface Credentials {
  readonly token?: string;
  readonly mayWrite: boolean;
}

/** A read's own word on who makes it. */
export interface Visitor {
  readonly name: string;
  readonly instance: string | undefined;
  readonly context?: Attributes;
  readonly credentials: Credentials;
}

/**
 * What servers tell each other of a reader. It has three parts, which different servers may learn:
 * what it was sent, whether it is there, and what it has said. Each has its own time.
 */
export interface ReaderRecord {
  token: string | undefined;
  mayWrite: boolean;
  instance: string | undefined;
  /** The declared attributes that it gave, by which to tell what it would be sent now. They are never shown. */
  context?: Attributes;
  sent: Sent;
  sentAt: number;
  /** When it was first sent a body of that proposal. */
  joinedAt: number;
  /** Whether this process has been sent the value of a secret, which its reasons might then quote. */
  knowsSecret?: true;

  /** The server that has its stream or wait. */
  server: string | undefined;
  /** Whether its last contact was an answered read, after which it is expected back. */
  polls: boolean;
  seenAt: number;

  state: 'sent' | 'applied' | 'refused';
  reason: string | undefined;
  hasLeft: boolean;
  stateAt: number;
}

/** One name that reads one reference. The methods that change it give whether other servers must hear at once. */
export class Reader implements ReaderRecord {
  token: string | undefined = undefined;
  mayWrite = false;
  instance: string | undefined = undefined;
  context: Attributes | undefined = undefined;
  sentAt = 0;
  joinedAt = 0;
  knowsSecret: true | undefined = undefined;
  server: string | undefined = undefined;
  polls = false;
  seenAt = 0;
  state: ReaderRecord['state'] = 'sent';
  reason: string | undefined = undefined;
  hasLeft = false;
  stateAt = 0;

  /** Its `seenAt` in the database, or 0 if it is not there. */
  storedSeenAt = 0;
  /** Its neighbours among the readers of its token, by when they were seen. */
  older: Reader | undefined = undefined;
  newer: Reader | undefined = undefined;

  constructor(
    readonly reference: Reference,
    readonly name: string,
    public sent: Sent,
  ) {}

  isProcessOf({ instance, credentials }: Omit<Visitor, 'name'>): boolean {
    return instance === this.instance && credentials.token === this.token;
  }

  noteSent(sent: Sent, visitor: Visitor, now: number): boolean {
    const { instance, credentials } = visitor;
    const last = this.sent;
    // With no instance to tell, a read after leaving must be that of a new process.
    const isNewProcess = !this.isProcessOf(visitor) || (this.hasLeft && instance === undefined);
    const isAnother = isNewProcess || sent.etag !== last.etag;
    const isNews =
      isAnother || credentials.mayWrite !== this.mayWrite || (sent !== last && differs(sent, last));
    if (this.sentAt === 0 || sent.proposal !== last.proposal) this.joinedAt = now;
    this.sent = sent;
    this.sentAt = Math.max(now, this.sentAt);
    this.mayWrite = credentials.mayWrite;
    this.knowsSecret = sent.hasSecret ?? (isNewProcess ? undefined : this.knowsSecret);
    if (isNewProcess) {
      this.token = credentials.token;
      this.instance = instance && detached(instance);
      this.server = undefined;
    }
    if (isAnother) {
      this.state = 'sent';
      this.reason = undefined;
      this.hasLeft = false;
      // Later than the report that it voids, but not than one of this body that another server has taken.
      this.stateAt++;
    }
    return isNews;
  }

  noteContext(given: Attributes | undefined, { attributes }: Settings): boolean {
    if (!given && !this.context) return false;
    const names = [VERSION, ...Object.keys(attributes)];
    const valueIn = (context: Attributes | undefined, name: string) =>
      context && Object.hasOwn(context, name) ? context[name] : undefined;
    if (names.every((name) => valueIn(given, name) === valueIn(this.context, name))) return false;
    // Parsed anew, so that no slice of a URL keeps all of that in memory.
    this.context = given && JSON.parse(JSON.stringify(given, names));
    return true;
  }

  noteSeen(server: string | undefined, polls: boolean, now: number): boolean {
    const isNews = server !== this.server || (server === undefined && polls !== this.polls);
    this.server = server;
    this.polls = polls;
    this.seenAt = Math.max(now, this.seenAt + Number(isNews));
    return isNews;
  }

  /** One that gave no instance when it read, as by OFREP, may still report. */
  isAbout({ instance, etag }: Report, token: string | undefined): boolean {
    return (
      token === this.token && etag === this.sent.etag && instance === (this.instance ?? instance)
    );
  }

  /** What may be kept of a reason that it gives. */
  keptOf(reason = ''): string {
    return reason && this.knowsSecret ? WITHHELD_REASON : reason.slice(0, LONGEST_REASON);
  }

  noteReport({ state, reason }: Report, now: number): boolean {
    const kept = (state === 'refused' && this.keptOf(reason)) || undefined;
    const isSame = state === this.state && !this.hasLeft && (kept ?? this.reason) === this.reason;
    if (state === 'left' ? this.hasLeft : isSame) return false;
    this.hasLeft = state === 'left';
    this.stateAt = Math.max(now, this.stateAt + 1);
    if (state === 'left') return true;
    this.state = state;
    this.reason = kept && detached(kept);
    return true;
  }

  /** Takes the later of each part. What was seen of a process, or said of a body, goes with that process or body. */
  merge(other: ReaderRecord): void {
    const isSameProcess = other.instance === this.instance && other.token === this.token;
    const isSameBody = isSameProcess && other.sent.etag === this.sent.etag;
    const isLater = other.sentAt >= this.sentAt;
    if (isSameProcess ? other.seenAt >= this.seenAt : isLater) {
      this.server = other.server;
      this.polls = other.polls;
      this.seenAt = other.seenAt;
    }
    if (isSameBody ? other.stateAt > this.stateAt : isLater) {
      this.state = other.state;
      this.reason = other.reason;
      this.hasLeft = other.hasLeft;
      this.stateAt = other.stateAt;
    }
    if (this.sentAt > 0 && other.sent.proposal === this.sent.proposal && isSameBody)
      this.joinedAt = Math.min(this.joinedAt, other.joinedAt);
    else if (isLater) this.joinedAt = other.joinedAt;
    if (isSameProcess) this.knowsSecret ??= other.knowsSecret;
    else if (isLater) this.knowsSecret = other.knowsSecret;
    if (!isLater) return;
    this.token = other.token;
    this.mayWrite = other.mayWrite;
    this.instance = other.instance;
    this.context = other.context;
    this.sent = other.sent;
    this.sentAt = other.sentAt;
  }

  toRecord(): ReaderRecord {
    const { token, mayWrite, instance, sent, sentAt, joinedAt, server, polls, seenAt } = this;
    const { context, knowsSecret, state, reason, hasLeft, stateAt } = this;
    return {
      token,
      mayWrite,
      instance,
      context,
      sent,
      sentAt,
      joinedAt,
      knowsSecret,
      server,
      polls,
      seenAt,
      state,
      reason,
      hasLeft,
      stateAt,
    };
  }
}

/** In more than the revision at which it was sent. */
function differs(a: Sent, b: Sent): boolean {
  return a.id !== b.id || a.proposal !== b.proposal || a.match !== b.match || a.view !== b.view;
}
