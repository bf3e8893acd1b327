// The memory-mapped registers of a chip, whatever described them. The words are those of CMSIS-SVD.

export type Access = 'read-write' | 'read-only' | 'write-only';

/** What a read does to a register besides giving its value. */
export type ReadAction = 'clear' | 'set' | 'modify' | 'modifyExternal';

/** What a written bit does. `modify` simply stores it, and is the default. */
export type WriteEffect =
  'oneToClear' | 'oneToSet' | 'oneToToggle' | 'zeroToClear' | 'zeroToSet' | 'zeroToToggle' | 'clear' | 'set' | 'modify';

export interface NamedValue {
  readonly name: string;
  readonly description?: string;
  /** Absent for the one that stands for every other value. */
  readonly value?: bigint;
  /** Bits that may be anything. */
  readonly ignoredBits?: bigint;
  /** Absent where the name holds both ways. */
  readonly usage?: 'read' | 'write';
}

interface Behaviour {
  /** By default a register can be read and written, and a field is as its register. */
  readonly access?: Access;
  readonly readAction?: ReadAction;
  readonly writeEffect?: WriteEffect;
}

export interface Field extends Behaviour {
  readonly name: string;
  readonly description?: string;
  /** Of its least significant bit. */
  readonly position: number;
  readonly width: number;
  readonly values?: readonly NamedValue[];
}

export interface DeviceRegister extends Behaviour {
  readonly kind: 'register';
  readonly name: string;
  readonly description?: string;
  readonly address: bigint;
  /** In bytes. Every access has this width. */
  readonly size: number;
  readonly resetValue?: bigint;
  /** A write is ignored, or resets the chip, unless the bits of `mask` are `value`. They read as something else. */
  readonly writeKey?: { readonly mask: bigint; readonly value: bigint };
  readonly fields: readonly Field[];
}

/** A peripheral, a cluster of registers in one, or an array of any of these, whose members are named `[0]` and so on. */
export interface RegisterGroup {
  readonly kind: 'group' | 'array';
  readonly name: string;
  readonly description?: string;
  readonly address: bigint;
  readonly members: readonly Part[];
}

export type Part = RegisterGroup | DeviceRegister;

export interface Device {
  readonly name: string;
  readonly peripherals: readonly RegisterGroup[];
  /** Its registers' names are unique, and programs use them alone, as with the MSP430's `P1OUT`. */
  readonly hasBareNames?: boolean;
  /** More bare names, for registers that `peripherals` has already, or for parts of them. */
  readonly aliases?: readonly DeviceRegister[];
}
