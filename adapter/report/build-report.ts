import { remembered } from '../base/lazy';
import type { CollectingReporter } from '../base/reporter';
import { hex } from '../base/text';
import type { SourceFinder } from '../symbols/files/source-finder';
import type { Module } from '../symbols/module';
import type { Dump, Signal } from '../targets/target';
import type { ListedThread } from '../threads/runtime';
import { ThreadStacks } from '../threads/thread-stacks';
import type { Frame } from '../unwind/frame';
import { InterpretedFrame } from '../unwind/interpreted-frame';
import type { Stack } from '../unwind/stack';
import type {
  CrashReport,
  ReportedFrame,
  ReportedModule,
  ReportedSignal,
  ReportedStack,
  ThreadGroup,
} from './crash-report';
import { causeAndInstruction, threadThatFaulted } from './diagnosis';
import { signatureOf } from './signature';

/** How much of each end of a deep stack is listed. */
const INNER_FRAMES = 200;
const OUTER_FRAMES = 20;

const optionalHex = (value?: bigint) => (value === undefined ? undefined : hex(value));
const identityOf = ({ id, name, state, priority, stackUse }: ListedThread) => ({
  id,
  name,
  state,
  priority,
  stackUse: stackUse?.(),
});

function reportedFrame(frame: Frame, index: number, sources: SourceFinder): ReportedFrame {
  const { kind, pc, name, module, position } = frame;
  return {
    index,
    kind,
    address: hex(pc),
    function: name,
    module: module?.name,
    moduleAddress: module && hex(pc - module.bias),
    source: position && { path: position.path, localPath: sources.find(position.path)?.path, line: position.line },
    guessed: frame.isGuess || undefined,
    alternatives: frame.scope.alternatives,
    lineUnknown: frame.scope.isLineUnknown,
  };
}

function reportedStack(stack: Stack, sources: SourceFinder): ReportedStack {
  const all = stack.frames();
  const isListed = (index: number) => index < INNER_FRAMES || index >= all.length - OUTER_FRAMES;
  const frames = all.flatMap((frame, index) => (isListed(index) ? reportedFrame(frame, index, sources) : []));
  return { frames, depth: all.length, problem: stack.end?.problem };
}

function threadGroups(threads: readonly ListedThread[], stacks: ThreadStacks, sources: SourceFinder): ThreadGroup[] {
  const groups = new Map<string, { threads: ThreadGroup['threads'][number][]; stack: ReportedStack }>();
  for (const thread of threads) {
    const stack = stacks.of(thread.id);
    const key = stack
      .frames()
      .map((frame) =>
        frame instanceof InterpretedFrame ? `${frame.name} ${frame.position?.line}` : frame.pc.toString(32),
      )
      .join();
    remembered(groups, key, () => ({ threads: [], stack: reportedStack(stack, sources) })).threads.push(
      identityOf(thread),
    );
  }
  return [...groups.values()].sort((a, b) => b.threads.length - a.threads.length);
}

function reportedStatus<Status extends string>(status: Status | 'mismatched'): Status | 'mismatch' {
  return status === 'mismatched' ? 'mismatch' : status;
}

function reportedModule(module: Module): ReportedModule {
  const { name, path, start, end, isProgram, buildId, file, status, debugFile, hasDebugInfo } = module;
  const isInCore = file !== undefined && file === module.loaded.held;
  return {
    name,
    path,
    start: hex(start),
    end: hex(end),
    isProgram,
    buildId,
    binary: isInCore ? 'in-core' : reportedStatus(status),
    binaryPath: isInCore ? undefined : file?.name,
    hasDebugInfo,
    debugInfoPath: hasDebugInfo ? debugFile?.name : undefined,
    symbolFilePath: module.symbolFile?.path,
  };
}

function reportedSignal({ number, name, meaning, code, address, sender }: Signal): ReportedSignal {
  return { number, name, meaning, code, address: optionalHex(address), sender };
}

/** The part of a report that is about the faulting thread. */
export async function reportFault(
  dump: Dump,
  stacks: ThreadStacks,
  sources: SourceFinder,
): Promise<Omit<CrashReport, 'threadGroups' | 'modules' | 'warnings'>> {
  const { process, signal } = dump;
  const faulted = threadThatFaulted(dump, (id) => stacks.whole(id));
  const faultingThread = stacks.threads().find(({ id }) => id === faulted.id) ?? faulted;
  const stack = stacks.whole(faultingThread.id);
  const { cause, instruction } = await causeAndInstruction({ ...dump, faultingThread: faulted }, stack);
  return {
    version: 1,
    cause,
    signature: await signatureOf(cause, stack.frames()),
    process: {
      name: process.name,
      id: process.id,
      commandLine: process.commandLine,
      cpu: dump.architecture.name,
      system: process.system,
      annotations: process.annotations,
    },
    signal: signal && reportedSignal(signal),
    instruction: instruction && { address: hex(instruction.address), text: instruction.text },
    faultingThread: { ...identityOf(faultingThread), stack: reportedStack(stacks.of(faultingThread.id), sources) },
  };
}

/** `reporter` is the one that the dump was opened with. */
export async function buildReport(
  dump: Dump,
  sources: SourceFinder,
  reporter: CollectingReporter,
): Promise<CrashReport> {
  const stacks = new ThreadStacks(dump, reporter);
  const fault = await reportFault(dump, stacks, sources);
  const others = stacks
    .threads()
    .filter(({ id }) => id !== fault.faultingThread.id)
    .sort((a, b) => a.id - b.id);
  return {
    ...fault,
    threadGroups: threadGroups(others, stacks, sources),
    modules: dump.modules.all.map(reportedModule),
    warnings: [...reporter.warnings],
  };
}
