// `vFlashErase`, `vFlashWrite` and `vFlashDone` ("Packets", an appendix of GDB's manual).
import { UserError } from '../../base/errors';
import { hex, printable } from '../../base/text';
import type { FlashMap } from './flash-map';
import { escapeBinary } from './packets';
import type { ImagePart } from './program-image';
import type { Stub } from './stub';

/** Room for the packet's name, an address and the frame. */
const HEADER_SIZE = 40;

/** Erases the blocks that the parts touch, and no others, and writes the parts, which must be in order. */
export async function writeFlash(stub: Stub, map: FlashMap, parts: readonly ImagePart[]): Promise<void> {
  async function ask(packet: string, action: string): Promise<void> {
    const { reply, printed } = await stub.link.runAloud(packet);
    if (reply === 'OK') return;
    const reason = reply === '' ? 'it has no flash packets' : printed.trim() || reply;
    throw new UserError(`The stub did not ${action}: ${printable(reason)}.`);
  }

  for (const { start, end } of map.blocksOf(parts.map(({ address, bytes }) => ({ address, size: bytes.length })))) {
    await ask(`vFlashErase:${start.toString(16)},${(end - start).toString(16)}`, `erase flash at ${hex(start)}`);
  }
  // Every byte may need an escape.
  const chunk = Math.max((stub.packetSize - HEADER_SIZE) >> 1, 4) & ~3;
  for (const { address, bytes } of parts) {
    for (let done = 0; done < bytes.length; done += chunk) {
      const at = address + BigInt(done);
      await ask(
        `vFlashWrite:${at.toString(16)}:${escapeBinary(bytes.subarray(done, done + chunk))}`,
        `write flash at ${hex(at)}`,
      );
    }
  }
  await ask('vFlashDone', 'finish writing flash');
}
