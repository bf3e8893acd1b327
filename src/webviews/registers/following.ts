// What the view shows where the user has not chosen: it follows the program, and holds still where that says nothing.
import type { LaneReading, RegisterSnapshot } from '../../../adapter/dap/messages';
import { findLaneType, type Format, LANE_TYPES, type LaneType } from './lane-types';
import type { Settings } from './settings';

export interface FollowedType {
  readonly laneSize: number;
  readonly format: Format;
  /** Ends the sentence "It is shown as f32, …". */
  readonly evidence?: string;
}

export interface Followed extends FollowedType {
  readonly threadId?: number;
  readonly bank?: string;
  readonly predicate?: string;
  /** By register, for those whose type the program has told at this stop or an earlier one. */
  readonly rows: ReadonlyMap<string, FollowedType>;
}

export const INITIALLY_FOLLOWED: Followed = { laneSize: 4, format: 'hex', rows: new Map() };

function evidenceText({ from, evidence }: LaneReading): string {
  if (from === 'variable') return `the type of ${evidence}`;
  return from === 'instruction' ? `as this instruction uses it` : `guessed from ${evidence}`;
}

/** A load or a store tells only the size, which leaves the format as it was. */
function rowType(reading: LaneReading | undefined, before: FollowedType | undefined): FollowedType | undefined {
  const held = before && { ...before, evidence: 'as at an earlier stop' };
  const format = reading?.kind ?? 'hex';
  if (!reading || !findLaneType(reading.size, format)) return held;
  if (format === 'hex' && held?.laneSize === reading.size && held.format !== 'hex') return held;
  return { laneSize: reading.size, format, evidence: evidenceText(reading) };
}

/** The headings number the lanes of the instruction, or else those of the register that says most. */
function sheetLaneSize({ instruction, wide }: RegisterSnapshot): number | undefined {
  const typed = wide.filter(({ role, reading }) => role === 'vector' && reading && findLaneType(reading.size, 'hex'));
  const used = typed.find(({ name }) => instruction?.registers.includes(name));
  const register = used ?? typed.find(({ variables }) => variables) ?? typed.at(0);
  return instruction?.elementSize ?? register?.reading?.size;
}

export function follow(earlier: Followed, snapshot: RegisterSnapshot): Followed {
  const { threadId, innermost, instruction, wide } = snapshot;
  // Another thread's registers, or a caller's, hold other things.
  const before = innermost && threadId === earlier.threadId ? earlier : INITIALLY_FOLLOWED;
  const laneSize = sheetLaneSize(snapshot) ?? before.laneSize;
  const rows = wide.flatMap(({ name, reading }) => {
    const type = rowType(reading, before.rows.get(name));
    return type ? [[name, type] as const] : [];
  });
  return {
    threadId,
    bank: snapshot.bank ?? before.bank,
    laneSize,
    format: instruction?.elementKind ?? (laneSize === before.laneSize ? before.format : 'hex'),
    predicate: instruction?.predicate,
    rows: new Map(rows),
  };
}

/** The program's format holds only at its own lane size. A format that the user chose brings a size that has it. */
export function laneTypeFor(settings: Pick<Settings, 'laneSize' | 'format'>, followed: FollowedType): LaneType {
  const size = settings.laneSize ?? followed.laneSize;
  const { format } = settings;
  const atUsualSize = format && !settings.laneSize ? findLaneType(format === 'bfloat' ? 2 : 4, format) : undefined;
  const followedFormat = size === followed.laneSize ? followed.format : 'hex';
  return findLaneType(size, format ?? followedFormat) ?? atUsualSize ?? findLaneType(size, 'hex') ?? LANE_TYPES[0];
}
