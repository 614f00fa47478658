/** What a reader can say of itself: any text, a version, or one of some texts. */
export type AttributeType = 'text' | 'version' | readonly string[];

/** How a store reads its documents. */
export interface Settings {
  /** Whether `${{ path }}` is a placeholder, and `@when` a condition. Otherwise they are data. */
  readonly expressions: boolean;
  readonly attributes: Readonly<Record<string, AttributeType>>;
}

export const DEFAULT_SETTINGS: Settings = { expressions: false, attributes: {} };
