import { UserError } from '../../base/errors';
import { decodeUnsigned } from '../../binary/integers';
import { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { FURTHER_REGISTERS } from '../remote/register-layout';
import type { RemoteTarget } from '../remote/remote-target';
import { type Entry, generalRegisters, Log } from './log';
import { Past } from './past';

/** One thread's recorded history, and its registers and memory at the moment that the user is looking at. */
export class RecordedHistory {
  /** Called when an edit has made a moment of the past the present. */
  onFork?: () => void;
  private readonly log: Log;
  private past?: Past;
  private cache?: RegisterCache;

  constructor(
    private readonly remote: RemoteTarget,
    readonly threadId: number,
    capacity: number,
  ) {
    this.log = new Log(capacity);
  }

  get isAtStart(): boolean {
    return this.log.isAtStart;
  }

  get isInPast(): boolean {
    return !this.log.isAtEnd;
  }

  get pc(): bigint {
    return decodeUnsigned(this.register(this.present().description.pc), 'little');
  }

  registers(): RegisterCache {
    return (this.cache ??= new RegisterCache(this.present().description, {
      fetch: (raw, cache) => cache.supply(raw, this.register(raw)),
      store: (raw, bytes) => this.editRegister(raw, bytes),
    }));
  }

  read(address: bigint, length: number): Uint8Array {
    return (this.past ?? this.remote.memory).read(address, length);
  }

  write(address: bigint, bytes: Uint8Array): void {
    if (Buffer.compare(this.read(address, bytes.length), bytes) === 0) return;
    this.fork();
    const before = Uint8Array.from(this.read(address, bytes.length));
    // A write that is refused may have been made in part.
    this.log.append({ registers: [], spans: [{ address, size: before.length }], bytes: before, isEdit: true });
    this.remote.memory.write(address, bytes);
  }

  /** The target has taken a step, which changed nothing if there is no entry. */
  advance(entry?: Entry): void {
    this.cache = undefined;
    if (entry) this.log.append(entry);
  }

  /** The present becomes the start. */
  restart(): void {
    this.cache = undefined;
    this.past = undefined;
    this.log.clear();
  }

  /** Returns what was undone. */
  back(): Entry[] {
    this.past ??= new Past(this.present(), this.remote.memory, this.remote.isLinux);
    const { past } = this;
    const entries = this.log.back();
    for (const entry of entries) past.undo(entry);
    this.cache = undefined;
    return entries;
  }

  /** Returns what was redone. */
  forward(): Entry[] {
    const entries = this.log.forward();
    for (const entry of entries) this.past?.redo(entry);
    this.cache = undefined;
    if (!this.isInPast) this.past = undefined;
    return entries;
  }

  private present(): RegisterCache {
    return this.remote.thread(this.threadId).registers();
  }

  private register(raw: Register): Uint8Array {
    return this.past ? this.past.register(raw) : this.present().knownBytes(raw);
  }

  private editRegister(raw: Register, bytes: Uint8Array): void {
    if (Buffer.compare(this.register(raw), bytes) === 0) return;
    this.fork();
    const present = this.present();
    // Setting the PC may change the status too.
    const general = generalRegisters(present.description);
    const registers = [...new Set([raw, ...general])].filter((other) => present.knownBytes(other).length > 0);
    const before = Buffer.concat(registers.map((other) => present.knownBytes(other)));
    present.write(raw, bytes);
    bytes.set(present.knownBytes(raw));
    for (const other of general) this.cache?.supply(other, present.knownBytes(other));
    if (this.present().description !== present.description) this.restart();
    else if (raw.group !== FURTHER_REGISTERS) this.log.append({ registers, spans: [], bytes: before, isEdit: true });
  }

  /** Puts the target in the state of this moment, and forgets what followed it. */
  private fork(): void {
    if (!this.past) return;
    if (this.log.futureIsOneWay) {
      throw new UserError(
        'Nothing can be changed this far back, because the program has since unmapped or protected memory.',
      );
    }
    try {
      this.past.impose();
    } catch (error) {
      // The target is now partly in each moment, which no entry describes.
      this.restart();
      throw error;
    }
    this.past = undefined;
    this.log.dropFuture();
    this.onFork?.();
  }
}
