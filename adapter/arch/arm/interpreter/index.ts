import type { Processor } from '../../interpreter';
import { passesCondition } from '../effects/instruction';
import { IT_BITS } from '../status';
import { executeA32 } from './a32';
import { Execution, nextInBlock, plainInstruction } from './execution';
import { executeT32 } from './t32';

export function interpreter(processor: Processor): void {
  const status = Number(processor.get('cpsr'));
  const instruction = plainInstruction(processor.code, processor.get('pc'), status) ?? processor.decline();
  const it = new Execution(processor, instruction);
  it.jump(instruction.address + BigInt(instruction.size));
  it.status = BigInt(nextInBlock(status));
  if (passesCondition(instruction, status)) {
    if (instruction.isThumb) executeT32(it, (status & IT_BITS) !== 0);
    else executeA32(it);
  }
  processor.set('cpsr', it.status);
}
