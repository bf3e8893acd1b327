import type { Architecture } from '../arch/architecture';
import type { DecodedInstruction, Decoder, Encoding } from '../arch/instructions';
import { loadLibrary } from '../base/bundled';
import { lazy, remembered } from '../base/lazy';
import { hex } from '../base/text';
import { decodeUnsigned } from '../binary/integers';
import type { Memory } from '../binary/memory';
import { readInteger, type RegisterValues } from '../registers/register-values';
import type { Modules } from '../symbols/modules';
import type * as Capstone from './capstone.library';
import { inIntelSyntax, withSignedImmediates } from './immediates';

/** The part of a target that holds code. */
export interface Program {
  readonly architecture: Architecture;
  readonly memory: Memory;
  readonly modules: Modules;
  threads?(): readonly { registers(): RegisterValues }[];
}

export interface Item extends DecodedInstruction {
  readonly address: bigint;
  /** `invalid`: no instruction that the decoder knows. `outside`: below 0 or above the highest address. */
  readonly kind: 'code' | 'data' | 'invalid' | 'unreadable' | 'outside';
  readonly bytes: Uint8Array;
}

/** For a CPU whose instructions can be written in both. */
export type Syntax = 'att' | 'intel';

const DIRECTIVES: Readonly<Record<number, string | undefined>> = { 1: '.byte', 2: '.short', 4: '.word' };

const capstone = lazy(() => loadLibrary<typeof Capstone>('capstone').startCapstone());

/** Turns the bytes at an address into one item, by the encoding that is in force there. */
export class Decoding {
  private readonly decoders = new Map<Encoding, Decoder>();

  private constructor(
    readonly program: Program,
    private readonly decoderFor: (encoding: Encoding) => Decoder,
  ) {}

  static async load(program: Program, syntax: Syntax = 'att'): Promise<Decoding> {
    const { decoder: own } = program.architecture.instructions.encoding;
    if (typeof own === 'function') return new Decoding(program, () => own);
    const open = await capstone();
    return new Decoding(program, ({ decoder }) => {
      if (typeof decoder === 'function') return decoder;
      const usual = open(decoder);
      if (syntax === 'att' || decoder.syntax !== 'ATT')
        return withText(usual, ({ text }) => withSignedImmediates(text));
      const intel = open({ ...decoder, syntax: 'INTEL', complete: (instruction) => instruction });
      return withText(usual, ({ text }, bytes, address) => inIntelSyntax(intel(bytes, address)?.text ?? text, text));
    });
  }

  encodingAt(address: bigint): Encoding {
    const { encoding, thumb } = this.program.architecture.instructions;
    if (!thumb) return encoding;
    if (this.hasOnlyThumb()) return thumb;
    const module = this.program.modules.at(address);
    if (!module) return this.runsThumbOutsideModules() ? thumb : encoding;
    const mapping = module.symbols.mappingAt(address);
    if (mapping && mapping.kind !== 'd') return mapping.kind === 't' ? thumb : encoding;
    const symbol = module.symbolAt(address);
    if (symbol && symbol.kind !== 'label') return symbol.pointer === symbol.address ? encoding : thumb;
    // Stripped code is most likely like the code that the module starts with.
    return (module.anyFile?.header.entry ?? 0n) & 1n ? thumb : encoding;
  }

  /** The item at `address`. It ends by `limit`, where an instruction is known to start. */
  at(address: bigint, limit?: bigint): Item {
    const { architecture, memory, modules } = this.program;
    const encoding = this.encodingAt(address);
    const mapping = modules.at(address)?.symbols.mappingAt(address);
    const ends = [limit, mapping?.end].flatMap((end) => (end === undefined ? [] : Number(end - address)));
    const misalignment = Number(BigInt.asUintN(8, address)) % encoding.alignment;
    const unit = Math.min(encoding.alignment - misalignment, ...ends);

    const highest = BigInt(Math.max(architecture.wordSize, 4) * 8);
    if (address >> highest !== 0n) return { address, kind: 'outside', size: unit, bytes: new Uint8Array(0), text: '' };
    const bytes = memory.read(address, Math.min(Math.max(encoding.longest, 4), ...ends));
    if (bytes.length === 0)
      return { address, kind: 'unreadable', size: unit, bytes, text: `<${memory.whyMissing(address).reason}>` };
    if (mapping?.kind === 'd') return this.data(address, bytes);

    const decoded = misalignment ? undefined : this.decoder(encoding)(bytes, address);
    if (decoded) return { ...decoded, address, kind: 'code', bytes: bytes.subarray(0, decoded.size) };
    const first = Number(decodeUnsigned(bytes.subarray(0, encoding.alignment), encoding.byteOrder));
    return invalid(address, bytes.subarray(0, misalignment ? unit : (encoding.sizeOf?.(first) ?? unit)), encoding);
  }

  private readonly hasOnlyThumb = lazy(() => {
    const thread = this.program.threads?.().at(0);
    return thread && this.program.architecture.instructions.thumbState?.(thread.registers()) === 'always';
  });

  /** Nothing describes code that was made at run time, but a thread that is in it shows what kind it is. */
  private readonly runsThumbOutsideModules = lazy(() => {
    const { architecture, modules } = this.program;
    return this.program.threads?.().some((thread) => {
      const registers = thread.registers();
      const pc = readInteger(registers, 'pc');
      return typeof pc === 'bigint' && !modules.at(pc) && architecture.instructions.thumbState?.(registers);
    });
  });

  /** A literal pool or a table. A word that points at a symbol is most likely its address. */
  private data(address: bigint, available: Uint8Array): Item {
    const size = [4, 2].find((width) => address % BigInt(width) === 0n && available.length >= width) ?? 1;
    const bytes = available.subarray(0, size);
    const value = decodeUnsigned(bytes, this.program.memory.byteOrder);
    const target = size === this.program.memory.wordSize && value !== 0n ? value : undefined;
    return { address, kind: 'data', size, bytes, text: `${DIRECTIVES[size]} ${hex(value, size)}`, target };
  }

  private decoder(encoding: Encoding): Decoder {
    return remembered(this.decoders, encoding, () => this.decoderFor(encoding));
  }
}

function withText(
  decoder: Decoder,
  textOf: (instruction: DecodedInstruction, bytes: Uint8Array, address: bigint) => string,
): Decoder {
  return (bytes, address) => {
    const decoded = decoder(bytes, address);
    return decoded && { ...decoded, text: textOf(decoded, bytes, address) };
  };
}

function invalid(address: bigint, bytes: Uint8Array, { alignment, byteOrder }: Encoding): Item {
  const width = bytes.length % alignment === 0 ? alignment : 1;
  const units = Array.from({ length: bytes.length / width }, (_, index) =>
    hex(decodeUnsigned(bytes.subarray(index * width, (index + 1) * width), byteOrder), width),
  );
  return { address, kind: 'invalid', size: bytes.length, bytes, text: `${DIRECTIVES[width]} ${units.join(', ')}` };
}
