// What the simulator is told of a chip.
import { lazy } from '../../base/lazy';
import { FAMILY_BLOCKS, OTHER_BLOCKS } from './devices/other-registers';
import { type Part, PARTS } from './devices/parts';
import { peripheralRegisters } from './devices/peripheral-registers';
import { isEarly, type NamedRegister, type RegisterBlock } from './devices/register-block';

export interface Device extends Part {
  /** Peripheral registers lie below this address. All above it is memory that can be read, written and run. */
  readonly peripheralsEnd: number;
  /** What the factory writes. */
  readonly calibration?: { readonly address: number; readonly bytes: readonly number[] };
  /** Blocks with the same name belong together. */
  blocks(): readonly RegisterBlock[];
  registers(): ReadonlyMap<string, NamedRegister>;
  registerName(address: number): string | undefined;
}

/** CALDCO and CALBC1 for 16, 12, 8 and 1 MHz. They differ from chip to chip, and firmware refuses 0xff. */
const DCO_CALIBRATION = { address: 0x10f8, bytes: [0x95, 0x8f, 0x9e, 0x8e, 0x92, 0x8d, 0xd1, 0x86] };

/** The registers that follow from a part's description. */
function blocksOf({ family, peripherals, others }: Part): RegisterBlock[] {
  return [
    ...FAMILY_BLOCKS[family](),
    ...peripherals.map((peripheral) => ({ name: peripheral.name, registers: peripheralRegisters(peripheral, family) })),
    ...others.flatMap((module) => OTHER_BLOCKS[module]()),
  ];
}

/** `amend` adds what only the firmware knows. */
export function deviceOf(
  part: Part,
  amend?: (blocks: RegisterBlock[], peripheralsEnd: number) => RegisterBlock[],
): Device {
  const peripheralsEnd = isEarly(part.family) ? 0x200 : 0x1000;
  const blocks = lazy(() => amend?.(blocksOf(part), peripheralsEnd) ?? blocksOf(part));
  const all = lazy(() => blocks().flatMap(({ registers }) => registers));
  return {
    ...part,
    peripheralsEnd,
    calibration: part.family === '2xx' ? DCO_CALIBRATION : undefined,
    blocks,
    registers: lazy(() => new Map(all().map((register) => [register.name, register]))),
    registerName: (at) =>
      all().find(({ address, size, isAlias }) => !isAlias && address <= at && at < address + size)?.name,
  };
}

/** The first for each ISA is its default. */
export const devices: readonly Device[] = PARTS.map((part) => deviceOf(part));
