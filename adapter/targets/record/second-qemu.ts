import type { EffectRules, Machine, Span } from '../../arch/effects';
import { Area, type SlotInstruction, type SecondQemuRules } from '../../arch/second-qemu';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import { RegisterCache } from '../../registers/cache';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import { LARGEST_WINDOW, type StartSecondQemu, SecondQemuCpu, type Window } from './second-qemu-cpu';

const PAGE = 4096n;
/** One that ends this often without a success between cannot run here at all. */
const MAX_FAILURES = 16;

/** The thread whose next instruction is to be executed. */
export interface EmulatedThread {
  readonly description: RegisterDescription;
  readonly code: Memory;
  bytesOf(raws: readonly Register[]): Uint8Array[];
  /** Nothing if the access might fault, or has to be seen by the target. */
  bytesAt(span: Span, isWritten: boolean): Uint8Array | undefined;
}

export interface Store {
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

/** What an instruction does. */
export interface Changes {
  readonly registers: ReadonlyMap<Register, Uint8Array>;
  readonly stores: readonly Store[];
}

interface Access {
  /** Both read and written. */
  readonly spans: readonly Span[];
  readonly writes: readonly Span[];
}

/** An access, moved into the second QEMU's window by adding `distance` to the base register. */
interface Relocation {
  readonly base: Register;
  readonly distance: bigint;
  readonly window: Window;
  readonly writes: readonly Span[];
}

const plus = (bytes: Uint8Array, distance: bigint): Uint8Array =>
  encodeInteger(decodeUnsigned(bytes, 'little') + distance, bytes.length, 'little');

function hullOf(spans: readonly Span[]): Span {
  let [start, end] = [spans[0].address, spans[0].address];
  for (const { address, size } of spans) {
    if (address < start) start = address;
    if (address + BigInt(size) > end) end = address + BigInt(size);
  }
  return { address: start, size: Number(end - start) };
}

function machineOf(thread: EmulatedThread, bytesOf = (raw: Register) => thread.bytesOf([raw])[0]): Machine {
  const registers = new RegisterCache(thread.description, { fetch: (raw, cache) => cache.supply(raw, bytesOf(raw)) });
  return { registers, memory: thread.code, code: thread.code, isLinux: true };
}

/** Finds out what an instruction does by having a second QEMU execute it. See arch/second-qemu.ts. */
export class SecondQemu {
  private cpu?: SecondQemuCpu;
  /** The keys of instructions that ended the process. */
  private readonly fatal = new Set<number>();
  private failures = 0;
  private isGivenUp = false;

  constructor(
    private readonly rules: SecondQemuRules,
    private readonly effects: EffectRules,
    private readonly start: StartSecondQemu,
    private readonly warn: (message: string) => void,
  ) {}

  /** Nothing when the instruction is left to the target. Throws `UnknownError` for a missing input. */
  execute(thread: EmulatedThread): Changes | undefined {
    const machine = machineOf(thread);
    const instruction = this.isGivenUp ? undefined : this.rules.slotInstructionAt(machine);
    if (!instruction || this.fatal.has(instruction.key)) return undefined;
    if (!instruction.base) return this.executeInSlot(thread, instruction);
    const access = this.accessOf(machine);
    if (access?.spans.length === 0) return this.executeInSlot(thread, instruction);
    const relocation = access && this.relocate(thread, thread.description.get(instruction.base), access);
    return relocation && this.executeInSlot(thread, instruction, relocation);
  }

  close(): void {
    this.cpu?.close();
    this.cpu = undefined;
  }

  private accessOf(machine: Machine): Access | undefined {
    const effects = this.effects.of(machine);
    if ('unknown' in effects) return undefined;
    const { writes = [], reads } = effects;
    return { spans: reads ? [...writes, ...reads()] : writes, writes };
  }

  private relocate(thread: EmulatedThread, base: Register, { spans, writes }: Access): Relocation | undefined {
    const hull = hullOf(spans);
    if (hull.size === 0 || hull.size > LARGEST_WINDOW) return undefined;
    // Whole pages, which keeps every alignment.
    const distance = BigInt(Area.window) - (hull.address & -PAGE);
    const moved = this.accessOf(
      machineOf(thread, (raw) => (raw === base ? plus(thread.bytesOf([raw])[0], distance) : thread.bytesOf([raw])[0])),
    );
    // They do not follow the base when they come from a vector, or when it is the index too.
    if (!spans.every(({ address }, at) => moved?.spans[at].address === address + distance)) return undefined;
    const isWritten = writes.length > 0;
    const bytes = thread.bytesAt(hull, isWritten);
    return bytes && { base, distance, writes, window: { address: Number(hull.address + distance), bytes, isWritten } };
  }

  private executeInSlot(
    thread: EmulatedThread,
    instruction: SlotInstruction,
    relocation?: Relocation,
  ): Changes | undefined {
    const { description } = thread;
    if (this.cpu?.description !== description) this.close();
    this.cpu ??= new SecondQemuCpu(this.rules, description, this.start);
    const { cpu } = this;
    const values = thread.bytesOf(cpu.registers);
    if (values.some((bytes, at) => bytes.length !== cpu.registers[at].type.size)) return undefined;
    if (relocation) {
      const at = cpu.registers.indexOf(relocation.base);
      values[at] = plus(values[at], relocation.distance);
    }
    const result = cpu.execute(instruction, values, relocation?.window);
    if (!result) {
      this.fatal.add(instruction.key);
      this.recover(cpu);
      return undefined;
    }
    this.failures = 0;
    const { registers, window } = result;
    this.advance(thread, instruction, registers);
    if (!relocation) return { registers, stores: [] };

    const { base, distance, writes } = relocation;
    const writtenBack = registers.get(base);
    if (writtenBack) registers.set(base, plus(writtenBack, -distance));
    const stores = writes.map(({ address, size }) => {
      const at = Number(address + distance) - relocation.window.address;
      return { address, bytes: Buffer.from(window.subarray(at, at + size)) };
    });
    return { registers, stores };
  }

  /** An illegal instruction ends the process, and then a new one works. */
  private recover(ended: SecondQemuCpu): void {
    const failure = ended.failure ?? this.restart(ended.description);
    if (!failure) return;
    this.close();
    this.isGivenUp = true;
    this.warn(
      `The second QEMU ${failure}, so recording steps floating-point and vector instructions, which is slower.`,
    );
  }

  /** Returns why it could not. */
  private restart(description: RegisterDescription): string | undefined {
    if (++this.failures === MAX_FAILURES) return 'keeps ending';
    this.close();
    this.cpu = new SecondQemuCpu(this.rules, description, this.start);
    return this.cpu.answers() ? undefined : (this.cpu.failure ?? 'ends as soon as it is started');
  }

  /** The second QEMU's PC, and all of its status but the flags, are its own. */
  private advance(
    thread: EmulatedThread,
    { nextPc, nextStatus }: SlotInstruction,
    registers: Map<Register, Uint8Array>,
  ): void {
    const { statusRegister, flagBits } = this.rules;
    const [pc, status] = [thread.description.pc, thread.description.get(statusRegister)];
    const flags = Number(decodeUnsigned(registers.get(status) ?? thread.bytesOf([status])[0], 'little')) & flagBits;
    registers.set(status, encodeInteger(BigInt((nextStatus & ~flagBits) | flags), status.type.size, 'little'));
    registers.set(pc, encodeInteger(nextPc, pc.type.size, 'little'));
  }
}
