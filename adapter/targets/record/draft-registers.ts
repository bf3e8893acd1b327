import { remembered } from '../../base/lazy';
import { known, Unknown } from '../../base/unknown';
import { decodeUnsigned } from '../../binary/integers';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import type { RemoteThread } from '../remote/remote-thread';

/** A thread's registers as an emulated run has left them. What it has fetched outlasts the target's steps. */
export class DraftRegisters {
  readonly description: RegisterDescription;
  private readonly contents = new Map<Register, Uint8Array>();
  private readonly integers = new Map<Register, bigint>();
  /** Those that the target has yet to be given. */
  private readonly changed = new Map<Register, Uint8Array>();

  constructor(private readonly thread: RemoteThread) {
    this.description = thread.registers().description;
  }

  bytes(raw: Register): Uint8Array {
    return this.contents.get(raw) ?? remembered(this.contents, raw, () => this.thread.registers().knownBytes(raw));
  }

  /** In at most one round trip. */
  all(raws: readonly Register[]): Uint8Array[] {
    return raws.map((raw) => {
      const bytes = this.contents.get(raw);
      if (!bytes) this.thread.prefetch(raws.filter((other) => !this.contents.has(other)));
      return bytes ?? this.bytes(raw);
    });
  }

  /** Throws `UnknownError` when the target does not give it. */
  integer(raw: Register): bigint {
    return remembered(this.integers, raw, () => {
      const bytes = this.bytes(raw);
      return known(bytes.length === raw.type.size ? decodeUnsigned(bytes, 'little') : Unknown.unavailable);
    });
  }

  set(raw: Register, bytes: Uint8Array): void {
    this.contents.set(raw, bytes);
    this.changed.set(raw, bytes);
    this.integers.delete(raw);
  }

  writeBack(): void {
    if (this.changed.size > 0) this.thread.writeLater(this.changed);
    this.changed.clear();
  }

  /** The target may have changed these. */
  forget(raws: readonly Register[]): void {
    for (const raw of raws) {
      this.contents.delete(raw);
      this.integers.delete(raw);
    }
  }
}
