import { Area, type SlotInstruction, SLOT_SIZE, type SecondQemuRules } from '../../arch/second-qemu';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import { codeOf, secondQemuImage } from './second-qemu-image';

export const LARGEST_WINDOW = 4096;
const ORDER_SIZE = 16;
const [READ, WRITE] = [0, 1];

/** The pipes to a running second QEMU. */
export interface SecondQemuLink {
  /** Why it has ended, where that was not the doing of an instruction: a phrase to put after its name. */
  readonly failure?: string;
  /** Fills `reply`, or returns false because the process has ended. */
  exchange(request: Uint8Array, reply: Uint8Array): boolean;
  close(): void;
}

export type StartSecondQemu = (program: Uint8Array) => SecondQemuLink;

/** Bytes to be put in the second QEMU's memory, which come back changed if `isWritten`. */
export interface Window {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly isWritten: boolean;
}

export interface ExecutionResult {
  /** Those that differ from what was given. The PC is not among them. */
  readonly registers: Map<Register, Uint8Array>;
  /** Good until the next instruction. */
  readonly window: Uint8Array;
}

/** One second QEMU process, for one set of registers. It speaks the orders that `Area.order` describes. */
export class SecondQemuCpu {
  readonly registers: readonly Register[];
  private readonly link: SecondQemuLink;
  private readonly entries = new Map<number, number>();
  /** For each byte of the state, its register and where that begins. */
  private readonly owners: { readonly raw: Register; readonly offset: number }[] = [];
  private readonly pcOffset: number;
  private readonly request: Buffer;
  private readonly reply: Buffer;
  private length = 0;

  constructor(
    rules: SecondQemuRules,
    readonly description: RegisterDescription,
    start: StartSecondQemu,
  ) {
    const program = rules.program(description);
    this.registers = program.registers.map((name) => description.get(name));
    for (const raw of this.registers) {
      const owner = { raw, offset: this.owners.length };
      for (let count = 0; count < raw.type.size; count++) this.owners.push(owner);
    }
    this.pcOffset = this.owners.findIndex(({ raw }) => raw === description.pc);
    this.request = Buffer.alloc(this.owners.length + LARGEST_WINDOW + SLOT_SIZE + 5 * ORDER_SIZE);
    this.reply = Buffer.alloc(this.owners.length + LARGEST_WINDOW);
    this.link = start(secondQemuImage(rules, program));
  }

  /** `values` are those of `registers`, whole. Nothing when the process has ended, as an illegal instruction makes it. */
  execute(instruction: SlotInstruction, values: readonly Uint8Array[], window?: Window): ExecutionResult | undefined {
    const size = this.owners.length;
    this.length = 0;
    const entry = this.entries.get(instruction.key) ?? this.addSlot(instruction);
    if (window) this.give(window.address, window.bytes);
    this.order(READ, Area.state, size, true);
    const stateAt = this.length;
    for (const bytes of values) this.append(bytes);
    const state = this.request.subarray(stateAt, this.length);
    state.fill(0, this.pcOffset, this.pcOffset + this.description.pc.type.size).writeUInt32LE(entry, this.pcOffset);
    this.order(WRITE, Area.state, size);
    if (window?.isWritten) this.order(WRITE, window.address, window.bytes.length);

    const reply = this.reply.subarray(0, size + (window?.isWritten ? window.bytes.length : 0));
    if (!this.link.exchange(this.request.subarray(0, this.length), reply)) return undefined;
    return { registers: this.differences(state, reply), window: reply.subarray(size) };
  }

  get failure(): string | undefined {
    return this.link.failure;
  }

  /** Whether it runs at all. It is asked for a byte of its memory, and executes nothing. */
  answers(): boolean {
    this.length = 0;
    this.order(WRITE, Area.state, 1);
    return this.link.exchange(this.request.subarray(0, this.length), this.reply.subarray(0, 1));
  }

  close(): void {
    this.link.close();
  }

  private differences(before: Uint8Array, after: Uint8Array): Map<Register, Uint8Array> {
    const changed = new Map<Register, Uint8Array>();
    for (let at = 0, size = before.length; at < size; at++) {
      if (before[at] === after[at]) continue;
      const { raw, offset } = this.owners[at];
      changed.set(raw, Buffer.from(after.subarray(offset, offset + raw.type.size)));
      at = offset + raw.type.size - 1;
    }
    return changed;
  }

  private addSlot(instruction: SlotInstruction): number {
    if (Area.slots + this.entries.size * SLOT_SIZE === Area.end) this.entries.clear();
    const address = Area.slots + this.entries.size * SLOT_SIZE;
    const { words, entry } = instruction.slotAt(address);
    this.give(address, codeOf(words));
    this.entries.set(instruction.key, entry);
    return entry;
  }

  private give(address: number, bytes: Uint8Array): void {
    this.order(READ, address, bytes.length);
    this.append(bytes);
  }

  private order(direction: number, address: number, length: number, executes = false): void {
    for (const word of [direction, address, length, Number(executes)]) {
      this.length = this.request.writeUInt32LE(word, this.length);
    }
  }

  private append(bytes: Uint8Array): void {
    this.request.set(bytes, this.length);
    this.length += bytes.length;
  }
}
