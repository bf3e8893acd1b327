const [P1, P2, P3, P4, P5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const STRIPE = 16;

const rotated = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));
const round = (lane: number, word: number) => Math.imul(rotated((lane + Math.imul(word, P2)) | 0, 13), P1);

/** XXH32 with seed 0, the checksum of LZ4 frames, over bytes that come in chunks. */
export class XxHash32 {
  private readonly lanes = Int32Array.of(P1 + P2, P2, 0, -P1);
  private rest = Buffer.alloc(0);
  private length = 0;

  update(chunk: Uint8Array): this {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = bytes.length - (bytes.length % STRIPE);
    const { lanes } = this;
    for (let at = 0; at < end; at += STRIPE) {
      lanes[0] = round(lanes[0], view.getInt32(at, true));
      lanes[1] = round(lanes[1], view.getInt32(at + 4, true));
      lanes[2] = round(lanes[2], view.getInt32(at + 8, true));
      lanes[3] = round(lanes[3], view.getInt32(at + 12, true));
    }
    this.rest = Buffer.from(bytes.subarray(end));
    this.length += chunk.length;
    return this;
  }

  digest(): number {
    const { rest, length } = this;
    const [a, b, c, d] = this.lanes;
    let hash = ((length < STRIPE ? P5 : rotated(a, 1) + rotated(b, 7) + rotated(c, 12) + rotated(d, 18)) + length) | 0;
    let at = 0;
    for (; at + 4 <= rest.length; at += 4)
      hash = Math.imul(rotated(hash + Math.imul(rest.readInt32LE(at), P3), 17), P4);
    for (; at < rest.length; at++) hash = Math.imul(rotated(hash + Math.imul(rest[at], P5), 11), P1);
    hash = Math.imul(hash ^ (hash >>> 15), P2);
    hash = Math.imul(hash ^ (hash >>> 13), P3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
