import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex, printable } from '../../base/text';
import { Disassembler, type Instruction } from '../../disassembly/disassembler';
import { addressOf } from '../references';
import { positionForClient } from '../sources';
import type { TargetView } from '../target-view';

function describe(view: TargetView, instruction: Instruction): DebugProtocol.DisassembledInstruction {
  const { address, bytes, text, kind, symbol, position } = instruction;
  const { modules, architecture } = view.anyTime.target;
  const place = position && positionForClient(view, position, modules.at(address));
  return {
    // VS Code takes -1 for a row that stands for no address.
    address: kind === 'outside' ? '-1' : hex(address, architecture.wordSize),
    instructionBytes: Buffer.from(bytes)
      .toString('hex')
      .replace(/..(?!$)/g, '$& '),
    instruction: printable(text),
    symbol: symbol?.offset === 0 ? printable(symbol.name) : undefined,
    location: place?.source,
    line: place?.line,
    presentationHint: kind === 'code' || kind === 'data' ? undefined : 'invalid',
  };
}

export async function disassemble(
  view: TargetView,
  args: DebugProtocol.DisassembleArguments,
): Promise<DebugProtocol.DisassembledInstruction[]> {
  const disassembler = await Disassembler.load(view.stopped.target, view.stopped.configuration.disassemblySyntax);
  const address = addressOf(args.memoryReference, args.offset);
  const instructions = disassembler.instructions(address, args.instructionOffset ?? 0, args.instructionCount);
  return instructions.map((instruction) => describe(view, instruction));
}
