import { FormatError } from '../../base/errors';
import { bufferSource, type ByteSource } from '../byte-source';
import { damaged, type Ending, type Sink } from './decoder';
import { WasmDecoder } from './wasm';

interface Zstd {
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  /** 0 at the end of a frame, and minus a `ZSTD_ErrorCode` on failure. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The fields of `ZSTD_inBuffer` and `ZSTD_outBuffer`. */
const Field = { start: 0, size: 1, position: 2 } as const;
const BUFFER_SIZE = 128 << 10;
const WINDOW_TOO_LARGE = 16;
const CHECKSUM_WRONG = 22;

/** Decodes any number of Zstandard frames. */
export function decodeZstd(source: ByteSource, sink: Sink): Ending {
  const zstd = new WasmDecoder<Zstd>('zstd');
  const context = zstd.call.ZSTD_createDCtx();
  const [input, output] = [newBuffer(zstd), newBuffer(zstd)];
  const [inputStart, outputStart] = [zstd.field(input, Field.start), zstd.field(output, Field.start)];
  let wanted = 1;
  for (let offset = 0; offset < source.size; offset += BUFFER_SIZE) {
    const chunk = source.read(offset, BUFFER_SIZE);
    zstd.bytes(inputStart, chunk.length).set(chunk);
    zstd.setField(input, Field.size, chunk.length);
    zstd.setField(input, Field.position, 0);
    let produced;
    do {
      zstd.setField(output, Field.position, 0);
      wanted = zstd.call.ZSTD_decompressStream(context, output, input);
      if (wanted < 0) throw failure(source, -wanted);
      produced = zstd.field(output, Field.position);
      sink(zstd.bytes(outputStart, produced));
    } while (zstd.field(input, Field.position) < chunk.length || (produced === BUFFER_SIZE && wanted > 0));
  }
  return wanted === 0 ? 'whole' : 'cut short';
}

/** The `size` bytes of a compressed section. */
export function inflateZstd(packed: Uint8Array, size: number, label: string): Uint8Array {
  const bytes = new Uint8Array(size);
  const wrongSize = () => new FormatError(label, `the zstd data does not hold the ${size} bytes that its header says`);
  let filled = 0;
  const ending = decodeZstd(bufferSource(label, packed), (chunk) => {
    if (chunk.length > size - filled) throw wrongSize();
    bytes.set(chunk, filled);
    filled += chunk.length;
  });
  if (filled < size || ending !== 'whole') throw wrongSize();
  return bytes;
}

function newBuffer(zstd: WasmDecoder<Zstd>): number {
  const buffer = zstd.call.malloc(12);
  zstd.setField(buffer, Field.start, zstd.call.malloc(BUFFER_SIZE));
  zstd.setField(buffer, Field.size, BUFFER_SIZE);
  return buffer;
}

function failure(source: ByteSource, code: number): FormatError {
  if (code === WINDOW_TOO_LARGE) {
    return new FormatError(
      source.name,
      'its zstd window is over the limit of 128 MiB; unpack it with zstd -d --long=31',
    );
  }
  return damaged(source, 'zstd', code === CHECKSUM_WRONG ? 'wrong checksum' : `error ${code}`);
}
