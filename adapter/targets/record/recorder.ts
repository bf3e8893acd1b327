import type { EffectRules, Effects, Span, UnknownEffects } from '../../arch/effects';
import { known, UnknownError } from '../../base/unknown';
import type { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { rawSpans, readInteger, type RegisterValues } from '../../registers/register-values';
import { GENERAL } from '../../registers/tables';
import type { Motion, Stop } from '../live-target';
import type { RemoteTarget } from '../remote/remote-target';
import { type Entry, generalRegisters, type Remapped } from './log';

/** Bytes of memory that are saved for one instruction or system call. */
const MAX_SAVED = 64 << 20;

export type Recorded =
  /** The instruction has not been executed. */
  | UnknownEffects
  | {
      readonly stop: Stop;
      /** Absent when nothing changed. */
      readonly entry?: Omit<Entry, 'isEdit'>;
      /** Why the step did more than could be saved: a clause. */
      readonly gap?: string;
    };

const sameBytes = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;

function rawsNamed({ description }: RegisterCache, names: readonly string[]): Register[] {
  const registers = names.flatMap((name) => description.find(name) ?? []);
  const spans = registers.flatMap((register) => rawSpans(description, register, 0, register.type.size));
  return [...new Set(spans.map(({ raw }) => raw).filter(({ group }) => group !== GENERAL))];
}

/** Executes instructions one at a time, and saves what each changes. */
export class Recorder {
  private general?: Register[];

  constructor(
    private readonly remote: RemoteTarget,
    private readonly rules: EffectRules,
  ) {}

  /** `held` gives the thread's registers, where they are known without asking the stub. */
  async step(motion: Motion, held?: RegisterValues): Promise<Recorded> {
    const { remote } = this;
    const before = remote.thread(motion.threadId).registers();
    if (remote.hasPendingSignal(motion.threadId)) {
      return this.stepBlindly(motion, 'a signal was delivered');
    }
    const effects = this.effectsAt(held ?? before);
    if (!effects) return this.stepBlindly(motion, 'an instruction could not be read');
    if ('unknown' in effects) return effects;

    const { writes = [], remapping } = effects;
    const lost = remapping?.lost?.map((span) => this.held(span)) ?? [];
    const size = [...writes, ...lost.map(({ contents }) => ({ size: contents.length }))].reduce(
      (sum, span) => sum + span.size,
      0,
    );
    if (size > MAX_SAVED) return { unknown: `a change to more than ${MAX_SAVED >> 20} MB of memory` };

    const named = rawsNamed(before, effects.registers ?? []);
    const { stop, saved } = await remote.stepSaving(motion, named, writes);
    if (stop.reason === 'exit') return { stop };
    const after = remote.thread(motion.threadId).registers();
    if (after.description !== before.description) return { stop, gap: 'the vector length changed' };
    if (this.rules.switchedContext(before, after)) return { stop, gap: 'the CPU took or left an exception' };

    const hasChanged = (raw: Register) => !sameBytes(before.knownBytes(raw), after.knownBytes(raw));
    this.general ??= generalRegisters(before.description);
    // Fetching a vector again to see whether it changed would cost a round trip, which only a fault is worth.
    const isWhole = stop.reason === 'step';
    const kept = named.filter((raw) => before.knownBytes(raw).length > 0 && (isWhole || hasChanged(raw)));
    const registers = [...this.general.filter(hasChanged), ...kept];
    const memory = writes
      .map((span, at) => ({ address: span.address, bytes: this.padded(span, saved[at]) }))
      .filter(({ address, bytes }) => isWhole || !sameBytes(bytes, remote.memory.read(address, bytes.length)));
    if (!isWhole && registers.length + memory.length === 0) return { stop };

    const gained = remapping?.gained?.(known(readInteger(after, this.rules.resultRegister)));
    const entry = {
      registers,
      spans: memory.map(({ address, bytes }) => ({ address, size: bytes.length })),
      bytes: Buffer.concat([...registers.map((raw) => before.knownBytes(raw)), ...memory.map(({ bytes }) => bytes)]),
      remapped: remapping && (gained ? [...lost, { ...gained, contents: new Uint8Array(0) }] : lost),
      isOneWay: remapping?.isOneWay,
    };
    return { stop, entry };
  }

  private effectsAt(registers: RegisterValues): Effects | UnknownEffects | undefined {
    const { memory, code, isLinux } = this.remote;
    try {
      return this.rules.of({ registers, memory, code, isLinux });
    } catch (error) {
      if (error instanceof UnknownError) return undefined;
      throw error;
    }
  }

  /** History survives only a step that faults where it stands, as one at a wild PC does. */
  private async stepBlindly(motion: Motion, gap: string): Promise<Recorded> {
    const position = () => {
      const registers = this.remote.thread(motion.threadId).registers();
      return `${known(readInteger(registers, 'pc'))} ${known(readInteger(registers, 'sp'))}`;
    };
    const before = position();
    const { stop } = await this.remote.stepSaving(motion, [], []);
    this.remote.code.forget();
    return stop.reason === 'exit' || (stop.reason !== 'step' && position() === before) ? { stop } : { stop, gap };
  }

  private held(span: Span): Remapped {
    return { ...span, contents: this.remote.memory.read(span.address, Math.min(span.size, MAX_SAVED + 1)) };
  }

  /** Memory that appears when it is first written, as the stack does, held zeros. */
  private padded({ address, size }: Span, saved: Uint8Array): Uint8Array {
    if (saved.length === size) return saved;
    return Buffer.concat([saved], Math.max(saved.length, this.remote.memory.read(address, size).length));
  }
}
