import type { Caller, FrameRules, Saved } from '../arch/frames';
import { coreIsReadOnly, UserError } from '../base/errors';
import { remembered } from '../base/lazy';
import { Unknown } from '../base/unknown';
import { encodeInteger, reorder } from '../binary/integers';
import { type Memory, readAll } from '../binary/memory';
import type { RegisterDescription } from '../registers/description';
import type { Register } from '../registers/register';
import { type RawSpan, rawSpans, type RegisterValues } from '../registers/register-values';

/** What all the frames of one thread share. */
export interface ThreadState {
  readonly rules: FrameRules;
  readonly memory: Memory;
  readonly registers: RegisterValues;
  /** Its PC is a return address, as for a task that called its scheduler. */
  readonly isInCall?: boolean;
}

/** A run of a raw register that a frame saved. `at` is where it lies in what was saved. */
interface Slot extends RawSpan {
  readonly saved: Saved;
  readonly savedSize: number;
}

/** Where a run of bytes of a register is now. */
type Home = { readonly size: number } & (
  | { readonly kind: 'thread'; readonly raw: Register; readonly offset: number }
  | { readonly kind: 'memory'; readonly address: bigint }
  | { readonly kind: 'computed'; readonly value: bigint }
);

/** How many low bytes of each raw register outlast a call, and a guess. */
interface Kept {
  readonly byCall: ReadonlyMap<Register, number>;
  readonly byGuess: ReadonlyMap<Register, number>;
}

const keptByDescription = new WeakMap<RegisterDescription, Kept>();

function keptBytes({ rules, registers: { description } }: ThreadState): Kept {
  const sizes = (names: readonly string[]) => {
    const registers = names.flatMap((name) => description.find(name) ?? []);
    const spans = registers.flatMap((register) => rawSpans(description, register, 0, register.type.size));
    return new Map(spans.map(({ raw, size }) => [raw, size]));
  };
  const { preserved, threadWide = [] } = rules;
  const kept = keptByDescription.get(description) ?? {
    byCall: sizes([...preserved, ...threadWide]),
    byGuess: sizes(threadWide),
  };
  keptByDescription.set(description, kept);
  return kept;
}

/** The registers of a frame that is not the innermost: wherever the frames inside it have put them. */
export class CallerRegisters implements RegisterValues {
  private slotsByRaw?: Map<Register, Slot[]>;
  /** For a register that this frame's callee left alone, the next frame inwards that matters. */
  private nextInwards?: Map<Register, CallerRegisters | undefined>;

  /** `inner` is absent when the callee is the innermost frame. */
  constructor(
    private readonly thread: ThreadState,
    private readonly inner: CallerRegisters | undefined,
    private readonly caller: Caller,
    private readonly pc: bigint,
    private readonly sp: Saved,
    private readonly trustsCallees = false,
  ) {}

  /** The same frame, taking every register that no callee saved to be untouched. */
  ifUntouched(): CallerRegisters {
    return new CallerRegisters(this.thread, this.inner, this.caller, this.pc, this.sp, true);
  }

  get description(): RegisterDescription {
    return this.thread.registers.description;
  }

  read(register: Register, offset = 0, size = register.type.size - offset): Uint8Array | Unknown {
    // The saved return address may have a signature or a mode bit.
    if (register === this.description.pc) return encodeInteger(this.pc >> BigInt(offset * 8), size, 'little');
    const homes = this.homesOf(register, offset, size);
    if (homes instanceof Unknown) return homes;
    const bytes = new Uint8Array(size);
    let at = 0;
    for (const home of homes) {
      const part = this.readHome(home);
      if (part instanceof Unknown) return part;
      bytes.set(part, at);
      at += home.size;
    }
    return bytes;
  }

  write(register: Register, bytes: Uint8Array, offset = 0): void {
    const { memory, registers } = this.thread;
    const homes = this.homesOf(register, offset, bytes.length);
    if (homes instanceof Unknown) throw new UserError(`${register.name} is ${homes.reason} in this frame.`);
    if (!memory.write) throw coreIsReadOnly();
    let at = 0;
    const parts = homes.map((home) => {
      const part = bytes.subarray(at, at + home.size);
      at += home.size;
      return { home, part };
    });
    if (parts.some(({ home, part }) => home.kind === 'computed' && Buffer.compare(part, computedBytes(home)) !== 0)) {
      throw new UserError(`In this frame ${register.name} is worked out, not stored, so it cannot be changed.`);
    }
    for (const { home, part } of parts) {
      if (home.kind === 'thread') registers.write(home.raw, part, home.offset);
      if (home.kind === 'memory') memory.write(home.address, reorder(part, memory.byteOrder));
    }
  }

  private readHome(home: Home): Uint8Array | Unknown {
    const { memory, registers } = this.thread;
    if (home.kind === 'computed') return computedBytes(home);
    if (home.kind === 'thread') return registers.read(home.raw, home.offset, home.size);
    const bytes = readAll(memory, home.address, home.size);
    return bytes instanceof Unknown ? bytes : reorder(bytes, memory.byteOrder);
  }

  /** Least significant first. */
  private homesOf(register: Register, offset: number, size: number): Home[] | Unknown {
    const homes: Home[] = [];
    for (const span of rawSpans(this.description, register, offset, size)) {
      for (let done = 0; done < span.size;) {
        const home = CallerRegisters.trace(this, span.raw, span.offset + done, span.size - done);
        if (home instanceof Unknown) return home;
        homes.push(home);
        done += home.size;
      }
    }
    return homes;
  }

  /** Follows a run of bytes inwards, which may shorten it. A loop, since stacks can be deeper than ours. */
  private static trace(
    frame: CallerRegisters | undefined,
    raw: Register,
    offset: number,
    size: number,
  ): Home | Unknown {
    const trustsCallees = frame?.trustsCallees;
    while (frame) {
      const { caller, description, thread }: CallerRegisters = frame;
      const slots = frame.slots().get(raw) ?? [];
      const slot = slots.find((each) => each.offset <= offset && offset < each.offset + each.size);
      if (!slot) {
        const kept = keptBytes(thread)[caller.guessed || caller.keepsNone ? 'byGuess' : 'byCall'].get(raw) ?? 0;
        const ends = slots.map((each) => each.offset).filter((start) => start > offset);
        const keepsAll = caller.keepsOthers || (trustsCallees && isPlainCall(caller));
        size = Math.min(size, Math.min(keepsAll ? Infinity : kept, ...ends) - offset);
        if (size <= 0) return Unknown.notSaved;
        frame = caller.keepsOthers ? frame.inner : frame.nextThatMatters(raw);
        continue;
      }
      const at = slot.at + offset - slot.offset;
      size = Math.min(size, slot.offset + slot.size - offset);
      if (slot.saved instanceof Unknown || !('register' in slot.saved))
        return storedHome(slot, at, size, thread.memory);
      const source = description.find(slot.saved.register);
      if (!source || at >= source.type.size) return Unknown.unavailable;
      ({ raw, offset, size } = rawSpans(description, source, at, Math.min(size, source.type.size - at))[0]);
      frame = frame.inner;
    }
    return { kind: 'thread', raw, offset, size };
  }

  private nextThatMatters(raw: Register): CallerRegisters | undefined {
    this.nextInwards ??= new Map<Register, CallerRegisters | undefined>();
    return remembered(this.nextInwards, raw, () => {
      let frame = this.inner;
      while (frame && isPlainCall(frame.caller) && !frame.slots().has(raw)) {
        if (frame.nextInwards?.has(raw)) return frame.nextInwards.get(raw);
        frame = frame.inner;
      }
      return frame;
    });
  }

  private slots(): Map<Register, Slot[]> {
    if (this.slotsByRaw) return this.slotsByRaw;
    const slots = new Map<Register, Slot[]>();
    for (const [name, saved] of [['sp', this.sp] as const, ...Object.entries(this.caller.saved)]) {
      const register = this.description.find(name);
      if (!register) continue;
      const savedSize = 'size' in saved && saved.size !== undefined ? saved.size : register.type.size;
      for (const span of rawSpans(this.description, register, 0, register.type.size)) {
        remembered(slots, span.raw, () => []).push({ ...span, saved, savedSize });
      }
    }
    this.slotsByRaw = slots;
    return slots;
  }
}

function isPlainCall({ guessed, interrupted, keepsNone }: Caller): boolean {
  return !guessed && !interrupted && !keepsNone;
}

function computedBytes({ value, size }: { value: bigint; size: number }): Uint8Array {
  return encodeInteger(value, size, 'little');
}

/** The home of up to `size` bytes from `at` in what a slot saved. */
function storedHome({ saved, savedSize }: Slot, at: number, size: number, memory: Memory): Home | Unknown {
  if (saved instanceof Unknown) return saved;
  if ('value' in saved) return { kind: 'computed', value: saved.value >> BigInt(at * 8), size };
  if (!('address' in saved) || at >= savedSize) return { kind: 'computed', value: 0n, size };
  size = Math.min(size, savedSize - at);
  return {
    kind: 'memory',
    address: saved.address + BigInt(memory.byteOrder === 'big' ? savedSize - at - size : at),
    size,
  };
}
