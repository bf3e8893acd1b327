import type { Command } from './command';
import { infoAuxv } from './commands/auxv';
import { backtrace, threadBacktrace } from './commands/backtrace';
import { disassemble, disassemblyFlavor } from './commands/disassemble';
import { examine, memoryRead } from './commands/examine';
import { find, memoryFind } from './commands/find';
import { down, frame, infoFrame, up } from './commands/frames';
import { heapBlock, heapReferences, infoHeap } from './commands/heap';
import { helpOn } from './commands/help';
import { frameVariable, infoArgs, infoLocals } from './commands/locals';
import { memoryTagCommands } from './commands/memory-tags';
import { infoMappings, infoSharedLibrary, memoryRegion } from './commands/modules';
import { monitor } from './commands/monitor';
import { expression, print } from './commands/print';
import { infoAllRegisters, infoRegisters } from './commands/registers';
import { imageLookup, infoLine, infoSymbol } from './commands/symbols';
import { infoTasks } from './commands/tasks';
import { infoThreads, thread, threadApply } from './commands/threads';
import { ptype, whatis } from './commands/types';
import { infoWaits } from './commands/waits';

/** In the order of `help`. An abbreviation means the first command that it fits. */
export const commands: readonly Command[] = [
  helpOn(() => commands),
  print,
  examine,
  ptype,
  whatis,
  backtrace,
  frame,
  up,
  down,
  thread,
  threadApply,
  disassemble,
  disassemblyFlavor,
  find,
  infoThreads,
  infoRegisters,
  infoAllRegisters,
  infoLocals,
  infoArgs,
  infoFrame,
  infoSharedLibrary,
  infoSymbol,
  infoLine,
  infoMappings,
  infoAuxv,
  infoWaits,
  infoTasks,
  infoHeap,
  heapBlock,
  heapReferences,
  monitor,
  // Those of LLDB's commands that differ from GDB's in more than their name.
  expression,
  frameVariable,
  threadBacktrace,
  memoryRead,
  memoryFind,
  memoryRegion,
  imageLookup,
  ...memoryTagCommands,
];
