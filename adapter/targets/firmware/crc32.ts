import { gzipSync } from 'node:zlib';

/** IEEE 802.3's. `zlib.crc32` came only with Node 20.15, but every gzip member ends with it and a length. */
export function crc32(bytes: Uint8Array): number {
  const member = gzipSync(bytes, { level: 0 });
  return member.readUInt32LE(member.length - 8);
}
