import type { Span } from '../../arch/effects';
import type { Processor, Interpreter } from '../../arch/interpreter';
import { UnknownError } from '../../base/unknown';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import { RegisterCache } from '../../registers/cache';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import type { RegisterValues } from '../../registers/register-values';
import type { Watchpoint } from '../live-target';
import type { RemoteTarget } from '../remote/remote-target';
import { touched } from '../remote/watches';
import { DraftMemory } from './draft-memory';
import { DraftRegisters } from './draft-registers';
import type { Entry } from './log';
import { ProvenPages } from './proven-pages';
import type { Changes, EmulatedThread, Store, SecondQemu } from './second-qemu';

/** Instructions between two of the target's own steps, at which it can report a signal. */
const LONGEST_RUN = 1000;
const DECLINED = new Error('The interpreter declines the instruction.');

/** Where an emulated run has to hand back, and what its instructions count as. */
export interface RunLimits {
  readonly breakpoints: ReadonlySet<bigint>;
  readonly watchpoints: readonly Watchpoint[];
  readonly isEditing: boolean;
}

/** What executes instructions in the target's place. */
export interface Executors {
  readonly interpreter: Interpreter;
  readonly secondQemu?: SecondQemu;
}

/**
 * Records runs of instructions without the target, and after each gives the target the state that it led to.
 * It is good for as long as the target makes only steps that it is told of.
 */
export class EmulatedRun implements Processor, EmulatedThread {
  readonly code: Memory;
  readonly description: RegisterDescription;
  private readonly registers: DraftRegisters;
  private readonly memory: DraftMemory;
  private readonly pages = new ProvenPages();
  private readonly observedResults = new Map<string, bigint>();
  /** The one that the instruction last begun was declined for. */
  private wantedObservation?: { readonly key: string; readonly name: string };
  /** What the instruction under way has set and stored. */
  private sets = new Map<Register, Uint8Array>();
  private stores: Store[] = [];

  constructor(
    private readonly remote: RemoteTarget,
    threadId: number,
    private readonly executors: Executors,
    private readonly limits: RunLimits,
  ) {
    this.code = remote.code;
    this.registers = new DraftRegisters(remote.thread(threadId));
    this.description = this.registers.description;
    this.memory = new DraftMemory(remote.memory);
  }

  /** Returns an entry for each instruction. */
  run(): Entry[] {
    const entries: Entry[] = [];
    // The target has to see for itself that it has come to the dynamic linker's hook.
    const hook = this.remote.hookAddress();
    while (entries.length < LONGEST_RUN) {
      const changes = this.attempt();
      if (!changes) break;
      const pc = decodeUnsigned(changes.registers.get(this.description.pc) ?? this.decline(), 'little');
      if (pc === hook) break;
      entries.push(this.commit(changes));
      if (this.limits.breakpoints.has(pc)) break;
    }
    this.registers.writeBack();
    this.memory.writeBack();
    return entries;
  }

  /** After a run, the target has made one step, without a fault or a change of mapping. */
  learn({ registers }: Entry): void {
    this.registers.forget(registers);
    this.pages.learn();
    if (this.wantedObservation)
      this.observedResults.set(this.wantedObservation.key, this.get(this.wantedObservation.name));
  }

  /** Good until the next run or step. */
  registerValues(): RegisterValues {
    return new RegisterCache(this.description, { fetch: (raw, cache) => cache.supply(raw, this.registers.bytes(raw)) });
  }

  get(name: string): bigint {
    return this.registers.integer(this.rawNamed(name));
  }

  set(name: string, value: bigint): void {
    const raw = this.rawNamed(name);
    this.sets.set(raw, encodeInteger(value, raw.type.size, 'little'));
  }

  load(address: bigint, size: number): bigint {
    return decodeUnsigned(this.bytesAt({ address, size }, false) ?? this.decline(), 'little');
  }

  store(address: bigint, size: number, value: bigint): void {
    if (!this.bytesAt({ address, size }, true)) this.decline();
    this.stores.push({ address, bytes: encodeInteger(value, size, 'little') });
  }

  observedResult(circumstances: number, name: string): bigint {
    const key = `${this.get('pc')} ${circumstances} ${name}`;
    const value = this.observedResults.get(key);
    if (value === undefined) this.wantedObservation = { key, name };
    return value ?? this.decline();
  }

  decline(): never {
    throw DECLINED;
  }

  bytesOf(raws: readonly Register[]): Uint8Array[] {
    return this.registers.all(raws);
  }

  bytesAt(span: Span, isWritten: boolean): Uint8Array | undefined {
    const isAllowed = this.pages.allows(isWritten ? 'write' : 'read', span);
    return isAllowed && touched(this.limits.watchpoints, [span]).length === 0 ? this.memory.read(span) : undefined;
  }

  private rawNamed(name: string): Register {
    const register = this.description.find(name) ?? this.decline();
    return register.parts ? this.description.get(register.parts[0].register) : register;
  }

  private attempt(): Changes | undefined {
    this.wantedObservation = undefined;
    try {
      if (!this.pages.allowsCodeAt(this.get('pc'))) return undefined;
      return this.interpret() ?? this.executors.secondQemu?.execute(this);
    } catch (error) {
      if (error instanceof UnknownError) return undefined;
      throw error;
    }
  }

  private interpret(): Changes | undefined {
    this.sets = new Map();
    this.stores = [];
    const changes = { registers: this.sets, stores: this.stores };
    try {
      this.executors.interpreter(this);
      return changes;
    } catch (error) {
      if (error === DECLINED) return undefined;
      throw error;
    }
  }

  private commit(changes: Changes): Entry {
    const registers: Register[] = [];
    const before: Uint8Array[] = [];
    for (const [raw, bytes] of changes.registers) {
      const old = this.registers.bytes(raw);
      if (bytes.every((byte, at) => byte === old[at])) continue;
      registers.push(raw);
      before.push(old);
      this.registers.set(raw, bytes);
    }
    const spans = changes.stores.map(({ address, bytes }) => ({ address, size: bytes.length }));
    // All are saved before any is made, as for a step, since they may overlap.
    for (const span of spans) before.push(this.memory.read(span) ?? this.decline());
    for (const { address, bytes } of changes.stores) this.memory.write(address, bytes);
    return { registers, spans, bytes: Buffer.concat(before), isEdit: this.limits.isEditing };
  }
}
