import { valueOf } from '../../arch/effects';
import type { SystemCallRules } from '../../arch/stub';
import type { Reporter } from '../../base/reporter';
import { UnknownError } from '../../base/unknown';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type * as QemuHost from './qemu-host';
import type { RemoteThread } from './remote-thread';

const EINTR = 4n;
const NOT_RESTARTED =
  'Stopping QEMU made a system call fail with EINTR. Corescope restarts such a call only where it may read the ' +
  "memory of QEMU's process.";

function setRegister(thread: RemoteThread, name: string, value: bigint): void {
  const registers = thread.registers();
  const register = registers.description.get(name);
  registers.write(register, encodeInteger(value, register.type.size, 'little'));
}

/**
 * Only a signal stops QEMU's user mode, and a system call that is waiting then fails with EINTR. This winds the thread
 * back to make the call again, as a kernel does for a debugger. The result has replaced the call's first argument or its
 * number, so that is taken from QEMU's own memory before the signal is sent.
 */
export class CallRestarter {
  private pieces = new Map<number, Buffer[]>();
  /** The call that was last wound back, if a signal's handler would have ended it. */
  private endable?: { readonly thread: RemoteThread; readonly address: bigint; readonly next: bigint };

  constructor(
    private readonly rules: SystemCallRules,
    private readonly code: Memory,
    private readonly reporter: Reporter,
    private readonly processId: number | undefined,
  ) {}

  interruptBy(signal: () => void): void {
    if (!this.processId) return signal();
    const { captureWaitingThreads } = require('./qemu-host') as typeof QemuHost;
    this.pieces = captureWaitingThreads(this.processId, signal);
  }

  /** Call when the thread has stopped for the interrupt. */
  restart(thread: RemoteThread): void {
    const { rules } = this;
    const pieces = this.pieces.get(thread.id) ?? [];
    this.pieces.clear();
    const size = this.sizeOfFailedCall(thread);
    if (size === undefined) return;
    const replaced = this.replacedValue(thread, pieces);
    if (replaced === undefined) return this.reporter.warn(NOT_RESTARTED);
    // The call had failed already, for a signal of the program's own.
    if (replaced === this.failure) return;
    const next = thread.pc;
    setRegister(thread, rules.result, replaced);
    setRegister(thread, 'pc', next - BigInt(size));
    const number = Number(valueOf({ registers: thread.registers() }, rules.number));
    this.endable = rules.endedByHandlers.includes(number) ? { thread, address: thread.pc, next } : undefined;
  }

  /**
   * Call at any other stop. A signal that came while the thread was stopped arrives before the call is made again, and
   * `pause` would wait for it for ever.
   */
  noteStop(thread: RemoteThread, isSignal: boolean): void {
    const { endable } = this;
    if (endable?.thread !== thread) return;
    this.endable = undefined;
    if (!isSignal || thread.pc !== endable.address) return;
    setRegister(thread, this.rules.result, this.failure);
    setRegister(thread, 'pc', endable.next);
  }

  private get failure(): bigint {
    return BigInt.asUintN(8 * this.code.wordSize, -EINTR);
  }

  private sizeOfFailedCall(thread: RemoteThread): number | undefined {
    const machine = { registers: thread.registers(), code: this.code };
    try {
      return valueOf(machine, this.rules.result) === this.failure ? this.rules.sizeOfCallBefore(machine) : undefined;
    } catch (error) {
      if (error instanceof UnknownError) return undefined;
      throw error;
    }
  }

  /** What the result's register held, in the piece that has the thread's other registers as they still are. */
  private replacedValue(thread: RemoteThread, pieces: readonly Buffer[]): bigint | undefined {
    const { wordSize } = this.code;
    const { preserved, distance } = this.rules;
    const machine = { registers: thread.registers() };
    const known = Buffer.concat(preserved.map((name) => encodeInteger(valueOf(machine, name), wordSize, 'little')));
    for (const piece of pieces) {
      const at = piece.indexOf(known) + distance * wordSize;
      if (piece.includes(known) && at >= 0 && at + wordSize <= piece.length) {
        return decodeUnsigned(piece.subarray(at, at + wordSize), 'little');
      }
    }
    return undefined;
  }
}
