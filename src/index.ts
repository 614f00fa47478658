export { type ErrorCode, StemmaError } from './core/errors.js';
export type { Explanation } from './core/insight/explain.js';
export type { Contract } from './core/kinds/contract.js';
export type { Grant } from './core/kinds/grant.js';
export type { Lock } from './core/kinds/lock.js';
export type { Policy } from './core/kinds/policy.js';
export type { Recall } from './core/kinds/recall.js';
export type { When } from './core/model/when.js';
export type { ReadOptions } from './core/read.js';
export type { PatchOperation } from './json/diff.js';
export { JsonError } from './json/errors.js';
export { parseJson } from './json/parse-json.js';
export { toPlain } from './json/plain.js';
export { printJson } from './json/print.js';
export type { Source } from './json/source/source.js';
export { type JsonArray, JsonNumber, type JsonObject, type JsonValue } from './json/value.js';
export { BackupError } from './registry/backup/format.js';
export { type RestoreOptions, restoreBackup } from './registry/backup/restore.js';
export type { CommitOptions } from './registry/commits/hooks.js';
export type { KeyHistory } from './registry/history/key-history.js';
export type { Change } from './registry/library-input.js';
export {
  openRegistry,
  type ProposeOptions,
  type Registry,
  type RegistryOptions,
  type SelectOptions,
} from './registry/registry.js';
export { type Server, type ServerOptions, startServer } from './server/start.js';
export type { CommitHeader, LoggedCommit } from './store/commit.js';
export { StoreError } from './store/database.js';
export type { Changelog, ChangelogQuery } from './wire/changelog.js';
export type { CheckAnswer, CheckListing, CheckTerms } from './wire/checks.js';
export type { CommitResult, Difference, Edit, RecallResult, Warning } from './wire/commits.js';
export type { ResolvedDocument } from './wire/documents.js';
export type { EnvironmentListing } from './wire/environments.js';
export type { PageQuery as PageOptions } from './wire/history.js';
export type { Dependent, Graph } from './wire/insight.js';
export type { PlatformListing } from './wire/platforms.js';
export type {
  Evidence,
  Proof,
  Proposal,
  ProposalDetails,
  ProposalProgress,
  ProposalResult,
  Stage,
} from './wire/proposals.js';
export type {
  ReaderListing,
  ReaderPage,
  ReadersQuery,
  UsageItem,
  UsageQuery,
} from './wire/readers.js';
export type { RekeyResult, SecretListing } from './wire/secrets.js';
export type { SettingsTerms, StoreSettings } from './wire/settings.js';
export type { ForgetRequest, ForgetResult } from './wire/team.js';
