import type { Architecture } from '../../arch/architecture';
import type { StubIdentity, StubRegisters, StubRules } from '../../arch/stub';
import { remembered } from '../../base/lazy';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import { unsigned } from '../../registers/tables';
import type { Stub } from './stub';
import { readTargetDescription, type StubRegister, type TargetDescription } from './target-description';

/** The heading of the registers that a stub has and our description of the CPU does not. */
export const FURTHER_REGISTERS = 'Other';

export type StubArchitecture = Architecture & { readonly stub: StubRules };

export interface Slot extends StubRegister {
  /** In a `g` packet, if the packet reaches that far. */
  readonly offset: number;
}

export function describeTarget(stub: Stub): TargetDescription | undefined {
  return readTargetDescription((name) => stub.readObject('features', name)?.toString());
}

/** Where a stub keeps each of our registers. */
export class RegisterLayout {
  private readonly slots = new Map<string, Slot>();
  private readonly descriptions = new Map<number | undefined, RegisterDescription>();

  constructor(
    private readonly architecture: StubArchitecture,
    private readonly identity: StubIdentity,
    registers: readonly StubRegister[],
  ) {
    let offset = 0;
    for (const register of registers) {
      const { name, type } = register;
      if (!this.slots.has(name) && !architecture.stub.isMisreported?.(name, identity))
        this.slots.set(name, { ...register, offset });
      offset += type.size;
    }
  }

  /** The register that tells the present vector length. */
  get lengthSlot(): Slot | undefined {
    return this.slots.get(this.architecture.stub.vectorLength?.register ?? '');
  }

  slotOf({ name, aliases }: Register): Slot | undefined {
    return this.slots.get(name) ?? aliases?.map((alias) => this.slots.get(alias)).find(Boolean);
  }

  slotNamed(name: string): Slot | undefined {
    return this.slots.get(name);
  }

  /** As `slotOf`, but right also for a register that QEMU has somewhere else at this stop. */
  presentSlotOf(raw: Register, registers: StubRegisters): Slot | undefined {
    const name = this.identity.isQemu ? this.architecture.stub.qemu?.misplaced?.(raw.name, registers) : undefined;
    return name ? this.slotNamed(name) : this.slotOf(raw);
  }

  /** See `StubRules.enter`. */
  enter(address: bigint, registers: StubRegisters): bigint {
    return this.architecture.stub.enter?.(address, registers) ?? address;
  }

  /** `length` is the value in `lengthSlot`. */
  describe(length: number | undefined): RegisterDescription {
    return remembered(this.descriptions, length, () => {
      const { core, stub } = this.architecture;
      const slots = [...this.slots.values()];
      const offered = new Map(slots.map(({ name, type }) => [name, type.size]));
      const own = core.describe((length && stub.vectorLength?.resize(offered, length)) || offered);
      const further = slots
        .filter(({ name, type }) => /^[a-z_]\w*$/.test(name) && type.size > 0 && !own.find(name))
        .map(({ name, type }) => ({ name, type, group: FURTHER_REGISTERS }));
      return further.length > 0 ? own.extended(further) : own;
    });
  }

  /** Turns a whole register from the stub's byte order into least significant first, or back. */
  swapped({ name }: Slot, bytes: Uint8Array): Uint8Array {
    if (this.architecture.byteOrder === 'little') return bytes;
    const unit = this.architecture.stub.swapUnit?.(name, this.identity) ?? bytes.length;
    const swapped = Uint8Array.from(bytes);
    for (let at = 0; at < swapped.length; at += unit) swapped.subarray(at, at + unit).reverse();
    return swapped;
  }
}

/** Finds the layout that goes with a `g` reply. Its size changes when a stub sends vectors at their present length. */
export class RegisterLayouts {
  private readonly bySize = new Map<number, RegisterLayout>();
  /** The layout of the last reply, and so the best guess at the next. */
  latest?: RegisterLayout;

  constructor(
    private readonly stub: Stub,
    private readonly architecture: StubArchitecture,
    private readonly first: TargetDescription | undefined,
    private readonly capabilities: bigint | undefined,
  ) {}

  forReply(size: number): RegisterLayout {
    this.latest = remembered(this.bySize, size, () => {
      const described = (this.bySize.size === 0 ? this.first : describeTarget(this.stub))?.registers ?? [];
      const registers = described.length > 0 ? described : this.undescribed(size);
      return new RegisterLayout(this.architecture, this.stub.identity(this.capabilities), registers);
    });
    return this.latest;
  }

  private undescribed(size: number): StubRegister[] {
    return this.architecture.stub.undescribed(size).map(([name, bytes], number) => {
      return { name, number, type: unsigned(bytes) };
    });
  }
}
