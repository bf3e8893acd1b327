import type { ByteSource } from '../../../binary/byte-source';
import type { DumpContext } from '../../dump/readers';
import type { Dump } from '../../target';
import { firmwareDump, firmwareFor, warnerOf, wholeDump } from '../firmware-dump';
import { readBlocks } from './blocks';
import { streamInLog, type ZephyrStream } from './log';
import { panicOf } from './reasons';
import { registersOf } from './registers';

function openStream(stream: ZephyrStream, source: ByteSource, context: DumpContext): Dump {
  const dump = readBlocks(stream, source.name, warnerOf(source, context));
  const { cpu, image } = registersOf(dump, source.name);
  const firmware = firmwareFor(cpu, source, context);
  const { blocks } = dump;
  const kernel = firmware.modules.symbolNamed('_kernel');
  if (kernel && dump.kernel?.length === kernel.size) blocks.push({ address: kernel.address, bytes: dump.kernel });
  // The smallest kind of dump has only the thread that crashed.
  const hasKernel = blocks.some(
    ({ address, bytes }) => kernel && address <= kernel.address && kernel.address < address + BigInt(bytes.length),
  );
  const state = { blocks, threads: [[image]], threadsAreTasks: !hasKernel };
  return { ...firmwareDump(firmware, state, source, context), panic: panicOf(dump.reason, cpu) };
}

/** The back end for flash puts its `struct flash_hdr_t` first, which has 16 bytes on a 32-bit CPU. */
export function openZephyrDump(source: ByteSource, context: DumpContext): Dump {
  const bytes = wholeDump(source);
  const start = bytes.toString('latin1', 0, 2) === 'CD' ? 16 : 0;
  return openStream({ bytes: bytes.subarray(start), gaps: [] }, source, context);
}

export function openZephyrLog(source: ByteSource, context: DumpContext): Dump {
  return openStream(streamInLog(source, warnerOf(source, context)), source, context);
}
