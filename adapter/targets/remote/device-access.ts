import type { Span } from '../../arch/effects';
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import type { DeviceAccess, Memory } from '../../binary/memory';
import { toHex } from './packets';
import type { Query, Stub } from './stub';

/** A Cortex-M's private peripheral bus, which is not on QEMU's system bus. */
const PRIVATE_BUS = { start: 0xe000_0000n, end: 0xe010_0000n };

interface CachedMemory extends Memory {
  query(span: Span, deliver: (bytes: Uint8Array) => void): Query;
  forget(): void;
  onWrite?(span: Span): void;
}

/** One packet for each access, of the register's own width, which stubs make one access of the bus. */
export function deviceAccess(stub: Stub, memory: CachedMemory): DeviceAccess {
  return {
    read(address, size) {
      let bytes: Uint8Array = new Uint8Array(0);
      stub.perform(memory.query({ address, size }, (reply) => (bytes = reply)));
      return bytes.length === size ? bytes : memory.whyMissing(address);
    },

    write(address, bytes) {
      const { link } = stub;
      memory.forget();
      memory.onWrite?.({ address, size: bytes.length });
      // Before version 10, QEMU answers OK to a write to a device and drops it, unless the address is physical.
      const isPrivate = address >= PRIVATE_BUS.start && address < PRIVATE_BUS.end;
      const isPhysical = stub.isQemu && !stub.isHosted && !isPrivate && link.ask('Qqemu.PhyMemMode:1') === 'OK';
      const reply = link.ask(`M${address.toString(16)},${bytes.length.toString(16)}:${toHex(bytes)}`);
      if (isPhysical) link.ask('Qqemu.PhyMemMode:0');
      if (reply !== 'OK') throw new UserError(`The target refused to change the register at ${hex(address)}.`);
    },
  };
}
