// Reads a register that QEMU's stub leaves out, by having the CPU copy it and then putting everything back.
import type { RegisterCopy } from '../../arch/board';
import { fromHex, toHex } from './packets';
import type { ListedThread, Stub } from './stub';

export interface CopyRequest extends RegisterCopy {
  readonly thread: ListedThread;
  readonly pc: bigint;
  /** The thread's `g` reply. */
  readonly general: string;
}

export function readCode(stub: Stub, address: bigint, size: number): Uint8Array {
  const reply = address < 0n ? '' : stub.link.ask(`m${address.toString(16)},${size.toString(16)}`);
  return fromHex(reply) ?? new Uint8Array(0);
}

/** The `g` reply that the thread has after the instruction. Nothing if it could not be executed. */
export function registersAfter(stub: Stub, { code, thread, pc, general }: CopyRequest): string | undefined {
  const { link } = stub;
  const store = (bytes: Uint8Array) => link.ask(`M${pc.toString(16)},${bytes.length.toString(16)}:${toHex(bytes)}`);
  stub.select(thread);
  // The thread may have moved on from the stop that is asked about.
  if (link.ask('g') !== general) return undefined;
  const original = readCode(stub, pc, code.length);
  if (original.length !== code.length || store(code) !== 'OK') return undefined;
  try {
    if (Buffer.compare(readCode(stub, pc, code.length), code) !== 0) return undefined;
    // QEMU takes no interrupt during a step, and its timers stand still.
    link.askAloud(`vCont;s:${thread.wire}`);
    const after = link.ask('g');
    if (link.ask(`G${general}`) !== 'OK') throw link.lose('refused to take its registers back');
    return after;
  } finally {
    store(original);
  }
}
