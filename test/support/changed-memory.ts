import { encodeInteger } from '../../adapter/binary/integers';

/** A view of a dump in which the word at each address of `changes` holds another value. */
export function withWords(dump, changes, size = dump.memory.wordSize) {
  const { memory } = dump;
  const { wordSize, byteOrder } = memory;
  const read = (address, length) => {
    let bytes = memory.read(address, length);
    for (const [place, value] of changes) {
      const offset = Number(place - address);
      if (offset <= -size || offset >= bytes.length) continue;
      bytes = Uint8Array.from(bytes);
      encodeInteger(value, size, byteOrder).forEach((byte, index) => (bytes[offset + index] = byte));
    }
    return bytes;
  };
  return { ...dump, memory: { wordSize, byteOrder, read, whyMissing: (address) => memory.whyMissing(address) } };
}
