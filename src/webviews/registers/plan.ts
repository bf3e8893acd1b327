import type { RegisterSnapshot, WideRegister } from '../../../adapter/dap/messages';
import type { Stop } from '../../registers/messages';
import { type Followed, laneTypeFor } from './following';
import { historySheet } from './history-sheet';
import { LANE_TYPES, type LaneType } from './lane-types';
import { bankOf, type Settings, type Tab } from './settings';
import type { Sheet } from './sheet';
import { generalSheet, isPredicate, matrixSheet, type RowType, vectorSheet } from './sheets';

/** The settings, resolved against the registers that this thread has. */
export interface Plan {
  readonly tabs: readonly Tab[];
  readonly tab: Tab;
  readonly banks: readonly string[];
  readonly bank: string;
  readonly predicates: readonly string[];
  readonly predicate?: string;
  /** Of a matrix, of the headings, and of the rows whose type nothing tells. */
  readonly type: LaneType;
  readonly rowType: (register: string) => RowType;
  readonly matrix?: WideRegister;
  readonly tile: number;
  /** The registers whose history can be shown, and the one that is. */
  readonly traceable: readonly string[];
  readonly traced: string;
}

/** With no choice made: a vector that holds a variable, one that the instruction uses, or any other that it uses. */
function worthTracing({ wide, instruction }: RegisterSnapshot, traceable: readonly string[]): string {
  const named = wide.filter(({ variables }) => variables).map(({ name }) => name);
  return [...named, ...(instruction?.registers ?? [])].find((name) => traceable.includes(name)) ?? traceable[0];
}

export function makePlan({ snapshot, history }: Stop, settings: Settings, followed: Followed): Plan {
  const { wide, scalars } = snapshot;
  const banks = [...new Set(wide.filter(({ role }) => role === 'vector').map(({ name }) => bankOf(name)))];
  const bank = [settings.bank, followed.bank].find((name) => name && banks.includes(name)) ?? banks[0];
  const predicates = wide.filter(isPredicate).map(({ name }) => name);
  const matrix = wide.find(({ role }) => role === 'matrix');
  const offered = {
    vectors: banks.length > 0,
    matrix: matrix !== undefined,
    general: true,
    history: history !== undefined,
  };
  const tabs = (['vectors', 'matrix', 'general', 'history'] as const).filter((tab) => offered[tab]);
  const tab = offered[settings.tab] ? settings.tab : tabs[0];
  const untold = { laneSize: followed.laneSize, format: 'hex' } as const;
  const type = laneTypeFor(
    settings,
    tab === 'matrix' && matrix ? (followed.rows.get(matrix.name) ?? followed) : untold,
  );
  const rowType = (register: string): RowType => {
    const own = LANE_TYPES.find(({ name }) => name === settings.rowTypes[register]);
    const told = followed.rows.get(register);
    const isChosen = own ?? settings.laneSize ?? settings.format;
    return { type: own ?? laneTypeFor(settings, told ?? untold), evidence: isChosen ? undefined : told?.evidence };
  };
  const vectors = wide.filter(
    ({ name, role }) => role === 'vector' && (bankOf(name) === bank || name === settings.traced),
  );
  const traceable = [...vectors.map(({ name }) => name), ...predicates, ...scalars.map(({ name }) => name)];
  return {
    tabs,
    tab,
    banks,
    bank,
    predicates,
    predicate: predicates.find((name) => name === (settings.predicate ?? followed.predicate)),
    type,
    rowType,
    matrix,
    tile: Math.min(settings.tile, type.size - 1),
    traceable,
    traced: traceable.find((name) => name === settings.traced) ?? worthTracing(snapshot, traceable),
  };
}

export function sheetFor(stop: Stop, plan: Plan, { vertical }: Settings): Sheet {
  if (plan.tab === 'matrix' && plan.matrix) return matrixSheet(stop, plan.matrix, plan.type, plan.tile, vertical);
  if (plan.tab === 'history') return historySheet(stop, plan.traced, plan);
  return plan.tab === 'vectors' ? vectorSheet(stop, plan) : generalSheet(stop);
}
