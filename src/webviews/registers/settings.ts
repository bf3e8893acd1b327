import type { Format } from './lane-types';

export type Tab = 'vectors' | 'matrix' | 'general' | 'history';

/** What the user has chosen. Where an optional member is absent, the view follows the program. */
export interface Settings {
  readonly tab: Tab;
  /** The name that a bank's registers share, such as `z` or `ymm`. */
  readonly bank?: string;
  readonly laneSize?: number;
  readonly format?: Format;
  /** A register's name, or `NO_PREDICATE`. */
  readonly predicate?: string;
  /** By register, the name of a lane type for that row alone. */
  readonly rowTypes: Readonly<Record<string, string | undefined>>;
  readonly tile: number;
  readonly vertical: boolean;
  readonly pinned: readonly string[];
  readonly filter: string;
  readonly hideZero: boolean;
  /** Lifts to the top the registers that the instruction uses, and then those that hold variables. */
  readonly usedFirst: boolean;
  readonly wrap: boolean;
  /** The register whose history is shown. */
  readonly traced?: string;
}

export const NO_PREDICATE = 'none';

export const DEFAULT_SETTINGS: Settings = {
  tab: 'vectors',
  rowTypes: {},
  tile: 0,
  vertical: false,
  pinned: [],
  filter: '',
  hideZero: false,
  usedFirst: true,
  wrap: true,
};

export const bankOf = (register: string) => register.replace(/\d+$/, '');
