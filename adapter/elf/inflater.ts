import type * as Zlib from 'node:zlib';
import { FormatError } from '../base/errors';
import type { ByteSource } from '../binary/byte-source';

const INPUT_STEP = 256 << 10;

/**
 * What Node's own synchronous functions drive. Its documented interface either inflates everything or is
 * asynchronous, and most look-ups need only the start of a section.
 */
interface SteppableStream extends Zlib.Inflate {
  _handle?: {
    writeSync?(...call: [flush: number, Uint8Array, start: number, size: number, Uint8Array, number, number]): void;
  };
  /** After a step: the room left in the output, and the input that was not used. */
  _writeState?: Uint32Array;
}

/** Inflates a zlib stream a piece at a time. */
export class Inflater {
  /** How many bytes it has given. */
  position = 0;
  private readonly zlib = require('node:zlib') as typeof Zlib;
  private readonly stream: SteppableStream = this.zlib.createInflate().on('error', () => {});
  private input: Uint8Array = new Uint8Array(0);
  private taken = 0;
  private whole: Uint8Array | undefined;

  constructor(private readonly source: ByteSource) {}

  /** Fills `output` with the next bytes. */
  inflateNext(output: Uint8Array): void {
    const start = this.position;
    while (this.position < start + output.length) {
      const hasAdvanced = this.step(output.subarray(this.position - start));
      if (!hasAdvanced) throw new FormatError(this.source.name, 'the compressed data is damaged', this.position);
    }
  }

  /** Whether it got any further. */
  private step(output: Uint8Array): boolean {
    const { stream } = this;
    if (stream.destroyed) return false;
    if (!stream._handle?.writeSync || !stream._writeState) return this.stepThroughWhole(output);

    if (this.input.length === 0) {
      this.input = this.source.read(this.taken, INPUT_STEP);
      this.taken += this.input.length;
    }
    const { input } = this;
    stream._handle.writeSync(this.zlib.constants.Z_SYNC_FLUSH, input, 0, input.length, output, 0, output.length);
    if (stream.destroyed) return false;
    const [room, unused] = stream._writeState;
    this.input = input.subarray(input.length - unused);
    this.position += output.length - room;
    return room < output.length || unused < input.length;
  }

  /** For a Node that has changed its internals. */
  private stepThroughWhole(output: Uint8Array): boolean {
    try {
      this.whole ??= this.zlib.inflateSync(this.source.read(0, this.source.size));
    } catch {
      this.stream.destroy();
      return false;
    }
    const piece = this.whole.subarray(this.position, this.position + output.length);
    output.set(piece);
    this.position += piece.length;
    return piece.length > 0;
  }
}
