// Power management, the reference, and the flash and FRAM controllers: what start-up code waits for.
import type { AddressSpace } from '../address-space';
import type { Family } from './description';
import { type Access, type Bit, field, type Peripheral, span } from './peripheral';

interface SystemLayout {
  /** Start and size of the registers that keep what is written to them. */
  readonly blocks: readonly (readonly [number, number])[];
  /** The registers that are written with a password in their high byte, and read with another. */
  readonly guarded: readonly number[];
  readonly initial: Readonly<Record<number, number>>;
  /** The register that switches the reference on, and its millivolts by REFVSEL. */
  readonly reference?: { readonly control: number; readonly millivolts: readonly number[] };
}

const [PMMCTL0, SVSMHCTL, SVSMLCTL, PMMIFG, PM5CTL0] = [0x120, 0x124, 0x126, 0x12c, 0x130];
/** The flag of PMMIFG that a write sets: the level is reached, or the delay has elapsed. */
const SETTLED: Readonly<Record<number, number>> = { [PMMCTL0]: 0x04, [SVSMHCTL]: 0x10, [SVSMLCTL]: 0x01 };
const READ_PASSWORD = 0x96;
/** REFGENACT and REFBGACT, and the two ready flags that the FRAM parts add. */
const [REFERENCE_ACTIVE, REFERENCE_READY] = [0x300, 0x3000];
export const LOCKLPM5: Bit = { address: PM5CTL0, mask: 1 };

const BASIC: SystemLayout = {
  blocks: [
    [0, 8],
    [0x128, 6],
  ],
  guarded: [0x128, 0x12a, 0x12c],
  initial: { 0x12a: 0x42, 0x12c: 0x18 },
};
const LAYOUTS: Record<Family, SystemLayout> = {
  '1xx': BASIC,
  '2xx': BASIC,
  '5xx': {
    blocks: [
      [0x100, 6],
      [0x120, 0x12],
      [0x140, 8],
      [0x158, 2],
      [0x180, 0x20],
      [0x1b0, 2],
      [0x1c0, 0x40],
    ],
    guarded: [PMMCTL0, 0x140, 0x144],
    initial: { [SVSMHCTL]: 0x4400, [SVSMLCTL]: 0x4400, 0x144: 0x58, 0x1b0: 0x80 },
    reference: { control: 0x1b0, millivolts: [1500, 2000, 2500, 2500] },
  },
  fr5xx: {
    blocks: [
      [0x100, 6],
      [0x120, 0x12],
      [0x140, 8],
      [0x180, 0x20],
      [0x1b0, 2],
      [0x5a0, 0x10],
    ],
    guarded: [PMMCTL0, 0x140, 0x5a0],
    initial: { [PMMCTL0]: 0x40, [PM5CTL0]: 1 },
    reference: { control: 0x1b0, millivolts: [1200, 2000, 2500, 2500] },
  },
  fr2xx: {
    blocks: [
      [0x100, 6],
      [0x120, 0x12],
      [0x140, 0x28],
      [0x1a0, 8],
    ],
    guarded: [PMMCTL0, 0x160, 0x1a0],
    initial: { [PMMCTL0]: 0x40, [PM5CTL0]: 1, 0x160: 3 },
    reference: { control: 0x124, millivolts: [1500, 2000, 2500, 2500] },
  },
};

export function referenceMillivolts(space: AddressSpace, family: Family): number | undefined {
  const { reference } = LAYOUTS[family];
  // Without REFMSTR, the 5xx family leaves the choice to the converter's own bits.
  if (!reference || (family === '5xx' && !(space.bytes[reference.control] & 0x80))) return undefined;
  return reference.millivolts[field(space.bytes[reference.control], 4, 2)];
}

/** Every voltage settles at once, and no memory is ever locked or busy. */
export class System implements Peripheral {
  readonly addresses: number[];
  readonly state = {};
  private readonly layout: SystemLayout;

  constructor(
    private readonly space: AddressSpace,
    private readonly family: Family,
  ) {
    this.layout = LAYOUTS[family];
    this.addresses = this.layout.blocks.flatMap(([start, size]) => span(start, size));
  }

  reset(): void {
    for (const [address, value] of Object.entries(this.layout.initial)) this.space.set(Number(address), 2, value);
    for (const address of this.layout.guarded) this.space.set(address + 1, 1, READ_PASSWORD);
  }

  written({ address }: Access): void {
    const { space, family, layout } = this;
    const register = address & ~1;
    if (layout.guarded.includes(register)) space.set(register + 1, 1, READ_PASSWORD);
    if (family === '5xx' && register in SETTLED) space.setBits(PMMIFG, SETTLED[register], true);
    if (register === layout.reference?.control) {
      const status = family === '5xx' ? REFERENCE_ACTIVE : REFERENCE_ACTIVE | REFERENCE_READY;
      space.setBits(register, status, (space.bytes[register] & 3) !== 0);
    }
  }
}
