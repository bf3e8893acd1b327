import type { Architecture } from '../../arch/architecture';
import type { RegisterCopy } from '../../arch/board';
import type { StubIdentity, StubRegisters, StubRules } from '../../arch/stub';
import { remembered } from '../../base/lazy';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import { unsigned } from '../../registers/tables';
import { cornerOf, partOf, type RegisterWindow } from './register-window';
import type { Stub } from './stub';
import { readTargetDescription, type StubRegister, type TargetDescription } from './target-description';
import { WriteProofs } from './write-proofs';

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
  private readonly descriptions = new Map<string, RegisterDescription>();
  /** The registers that tell the present lengths of vectors and of the matrix's rows. */
  readonly lengthSlots: readonly Slot[];

  constructor(
    private readonly architecture: StubArchitecture,
    private readonly identity: StubIdentity,
    registers: readonly StubRegister[],
    readonly proofs: WriteProofs,
  ) {
    const rules = architecture.stub;
    let next = 0;
    for (const register of registers) {
      const name = rules.trueName?.(register.name, identity) ?? register.name;
      const offset = register.offset ?? (register.isView ? Infinity : next);
      if (!this.slots.has(name) && !rules.isMisreported?.(name, identity))
        this.slots.set(name, { ...register, name, offset });
      if (!register.isView) next = offset + register.type.size;
    }
    const lengthNames = [rules.vectorLength?.register, rules.matrix?.lengthRegister];
    this.lengthSlots = lengthNames.flatMap((name) => this.slots.get(name ?? '') ?? []);
  }

  /** For a register that is not simply the start of a slot. */
  windowOf(raw: Register, description: RegisterDescription): RegisterWindow | undefined {
    const slot = this.slotOf(raw);
    if (!slot) return partOf(raw, description, this);
    const isCorner = raw.name === this.architecture.stub.matrix?.register && raw.type.size < slot.type.size;
    return isCorner ? cornerOf(slot, raw) : undefined;
  }

  /** Outside streaming mode QEMU gives the length of the matrix's rows as zero, which leaves both unknown. */
  isUnknown({ name }: Register, registers: StubRegisters): boolean {
    const { matrix } = this.architecture.stub;
    if (!matrix || (name !== matrix.register && name !== matrix.lengthRegister)) return false;
    return this.slots.has(matrix.lengthRegister) && registers.read(matrix.lengthRegister) === 0n;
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

  /** See `BoardRules.registerCopy`. */
  copyOf(name: string, registers: StubRegisters, code: (address: bigint) => Uint8Array): RegisterCopy | undefined {
    const { stub, frames } = this.architecture;
    return stub.board?.(frames).registerCopy?.(name, registers, code);
  }

  /** See `StubRules.enter`. */
  enter(address: bigint, registers: StubRegisters): bigint {
    return this.architecture.stub.enter?.(address, registers) ?? address;
  }

  describe(registers: StubRegisters): RegisterDescription {
    const { core, stub } = this.architecture;
    const { vectorLength, matrix } = stub;
    const length = vectorLength ? Number(registers.read(vectorLength.register)) : 0;
    const rowSize = matrix ? Number(registers.read(matrix.lengthRegister)) * matrix.unit : 0;
    return remembered(this.descriptions, `${length} ${rowSize}`, () => {
      const slots = [...this.slots.values()];
      const offered = new Map(slots.map(({ name, type }) => [name, type.size]));
      if (matrix && rowSize > 0 && rowSize ** 2 < (offered.get(matrix.register) ?? 0)) {
        offered.set(matrix.register, rowSize ** 2);
      }
      const own = core.describe((length && vectorLength?.resize(offered, length)) || offered);
      const further = slots
        .filter(({ name, type, isView }) => /^[a-z_]\w*$/.test(name) && !isView && type.size > 0 && !own.find(name))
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
  private readonly proofs = new WriteProofs();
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
      return new RegisterLayout(this.architecture, this.stub.identity(this.capabilities), registers, this.proofs);
    });
    return this.latest;
  }

  private undescribed(size: number): StubRegister[] {
    return this.architecture.stub.undescribed(size).map(([name, bytes], number) => {
      return { name, number, type: unsigned(bytes) };
    });
  }
}
