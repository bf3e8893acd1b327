import { basename } from 'node:path';
import type { Span } from '../../arch/effects';
import { UserError } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { SegmentType } from '../../elf/headers';
import type { Register } from '../../registers/register';
import type { FileFinder } from '../../symbols/files/file-finder';
import { Modules } from '../../symbols/modules';
import { AuxTag, parseAuxiliaryVector } from '../linux/auxv';
import { readCommandLine } from '../linux/command-line';
import { ImageScanner } from '../linux/image-scanner';
import type { ExceptionFilter, History, LiveTarget, Motion, ProgramOutput, Stop, Watchpoint } from '../live-target';
import type { MemoryRegion, ProcessInfo, Signal, Thread } from '../target';
import { Resumer, type Interrupter } from './resumer';
import { CallRestarter } from './call-restarter';
import { Execution } from './execution';
import { faultFilter } from './fault-filter';
import { FlashMap } from './flash-map';
import { identifyCpu } from './identify';
import { Libraries } from './libraries';
import { parseMemoryMap } from '../linux/memory-map';
import { runMonitorCommand } from './monitor';
import { Probe } from './probe';
import { describeTarget, RegisterLayouts, type StubArchitecture } from './register-layout';
import { RemoteMemory } from './remote-memory';
import type { RemoteThread } from './remote-thread';
import { describeSignal, SIGINT, SIGSTOP, SIGTRAP } from './signals';
import type { Stub } from './stub';
import { ThreadList } from './thread-list';
import { StubBreakpoints } from './stub-breakpoints';

const THREADS_RUN_ON =
  "The program has started a thread, and QEMU's user mode stops only one. The others keep running, and pass " +
  'breakpoints while it is stopped; if two stop at once, QEMU fails. Where you can, debug with one thread ' +
  '(OMP_NUM_THREADS=1).';

/** What opening any remote target needs from the session. */
export interface Surroundings {
  readonly finder: FileFinder;
  readonly reporter: Reporter;
  readonly output: ProgramOutput;
}

/** What can be done to the stub's process from outside, when it is on this machine. */
export interface StubProcess {
  readonly id?: number;
  readonly interrupter?: Interrupter;
  regions?(target: LiveTarget): MemoryRegion[];
  /** Only for a process that the session started: ends it. */
  kill?(): void;
  /** Settles once all of the ended program's output has been passed on. */
  drained?(): Promise<void>;
}

/** A program or a machine behind a GDB stub. */
export class RemoteTarget implements LiveTarget {
  readonly architecture: StubArchitecture;
  readonly process: ProcessInfo;
  readonly memory: RemoteMemory;
  /** See `Machine.code`. */
  readonly code: RemoteMemory;
  readonly modules: Modules;
  readonly initialStop: Stop;
  readonly history?: History;
  readonly exceptionFilters?: readonly ExceptionFilter[];
  onModulesChanged?: () => void;
  private readonly threadList: ThreadList;
  private readonly firstThread: RemoteThread;
  private readonly stubBreakpoints: StubBreakpoints;
  private readonly resumer: Resumer;
  private readonly execution: Execution;
  private readonly libraries?: Libraries;
  private readonly probe?: Probe;
  /** Where threads are started, until the user has been warned of what QEMU does with them. */
  private threadStart?: bigint;
  private hasThreads = false;
  private hasEnded = false;
  private isConnectionKept = false;

  constructor(
    readonly stub: Stub,
    private readonly surroundings: Surroundings,
    private readonly stubProcess?: StubProcess,
  ) {
    const { finder, reporter, output } = surroundings;
    const first = stub.stopReply('?', stub.link.ask('?'));
    if (first.kind !== 'stopped') throw stub.link.lose('has no program to debug');
    const program = finder.givenProgram();
    const described = describeTarget(stub);
    const { architecture, machine } = identifyCpu(described?.architecture, program);
    this.architecture = architecture;
    this.modules = new Modules(finder, reporter);

    const isPlain = (line: Span) => stub.isHosted || this.isInProgram(line);
    const probe = stub.isProbe ? new Probe(stub, reporter) : undefined;
    this.probe = probe;
    const stubBreakpoints = new StubBreakpoints(stub, (address) => this.breakpointKind(address), probe);
    this.stubBreakpoints = stubBreakpoints;
    const board = probe && { map: probe.map, patched: stubBreakpoints.patched };
    const memory = new RemoteMemory(stub, architecture, isPlain, board);
    const code = new RemoteMemory(stub, architecture, isPlain, board);
    this.memory = memory;
    this.code = code;
    memory.onWrite = (span) => code.forget([span]);
    const auxiliaryVector = stub.readObject('auxv');
    const auxv = parseAuxiliaryVector(auxiliaryVector, architecture);
    const layouts = new RegisterLayouts(stub, architecture, described, auxv.get(AuxTag.capabilities));
    const threads = new ThreadList(stub, layouts, probe);
    this.threadList = threads;
    const calls = stub.isQemuUser ? architecture.stub.systemCalls : undefined;
    const restarter = calls && new CallRestarter(calls, code, reporter, stubProcess?.id);
    const shared = { stub, threads, stubBreakpoints, memory, code };
    this.resumer = new Resumer({ ...shared, output, interrupter: stubProcess?.interrupter, restarter });
    this.execution = new Execution({
      ...shared,
      rules: architecture.stub,
      resumer: this.resumer,
      hooks: () => this.hooks(),
      describeSignal: (number, thread) => this.describeSignal(number, thread),
    });

    if (auxv.size > 0) {
      const programName = program?.name ?? stub.readObject('exec-file')?.toString() ?? '';
      const cpu = { machine, wordSize: architecture.wordSize, byteOrder: architecture.byteOrder };
      const scanner = new ImageScanner({ memory, cpu, auxv, regions: [], programName }, finder);
      this.libraries = new Libraries(scanner, this.modules, memory);
    } else if (program) this.modules.addFile(program);
    this.findThreadStart();
    this.firstThread = this.findRunningTask() ?? (first.thread ? threads.named(first.thread) : threads.all()[0]);
    this.process = {
      name: printable(basename(this.modules.program?.path ?? 'target')),
      id: stubProcess?.id ?? (stub.isHosted && !stub.isQemu ? this.firstThread.listed.processId : undefined),
      commandLine: auxiliaryVector && readCommandLine(memory, auxiliaryVector),
      auxiliaryVector,
    };
    // A stub may have been waiting with a program that has already faulted.
    this.initialStop = [0, SIGINT, SIGTRAP, SIGSTOP].includes(first.signal)
      ? { reason: 'entry', threadId: this.firstThread.id }
      : this.execution.signalled({ thread: this.firstThread, signal: first.signal });
    if (stub.offers('ReverseStep')) this.history = this.stubHistory();
    if (!stub.isHosted && architecture.stub.board) this.exceptionFilters = [faultFilter(stub.isProbe)];
  }

  get isLinux(): boolean {
    return this.stub.isHosted;
  }

  get flashMap(): FlashMap {
    return this.probe?.map ?? new FlashMap();
  }

  get isQemuUser(): boolean {
    return this.stub.isQemuUser;
  }

  threads(): readonly Thread[] {
    const threads = this.hasEnded ? [] : this.threadList.all();
    if (threads.length > 1 && this.stub.isQemuUser) this.warnOfThreads();
    return threads;
  }

  thread(id: number): RemoteThread {
    return this.threadList.get(id);
  }

  regions(): readonly MemoryRegion[] {
    if (this.stubProcess?.regions) return this.stubProcess.regions(this);
    const text = this.isLinux ? this.stub.readFile(`/proc/${this.process.id ?? 'self'}/maps`) : undefined;
    return parseMemoryMap(text?.toString() ?? '');
  }

  resume(motion: Motion): Promise<Stop> {
    this.code.forget();
    return this.move(motion, (thread) => this.execution.perform(motion.kind, { thread }));
  }

  holdSignals(): () => void {
    const { resumer } = this;
    const held = resumer.pendingSignals;
    resumer.pendingSignals = new Map();
    return () => (resumer.pendingSignals = held);
  }

  /** Whether the thread's next step would deliver a signal. */
  hasPendingSignal(threadId: number): boolean {
    return this.resumer.pendingSignals.has(this.threadList.get(threadId));
  }

  /** Whether the stop is for a signal that the user need not hear of. */
  isRoutineSignal(stop: Stop): boolean {
    return this.execution.isRoutineSignal(stop);
  }

  /**
   * One step that changes no memory outside `writes` and no vector length, in one round trip where the stub allows.
   * It gives what `writes` held before, and leaves `registers` in the cache of the stop that it began at. Every signal
   * is reported.
   */
  async stepSaving(
    motion: Motion,
    registers: readonly Register[],
    writes: readonly Span[],
  ): Promise<{ stop: Stop; saved: Uint8Array[] }> {
    const saved: Uint8Array[] = [];
    const reads = writes.map((span) => this.memory.query(span, (bytes) => saved.push(bytes)));
    const stop = await this.move(motion, (thread) =>
      this.execution.advance({
        thread,
        before: [thread.query(registers), ...reads],
        keepsVectorLength: !this.hasPendingSignal(thread.id),
      }),
    );
    this.code.forget(writes);
    return { stop, saved };
  }

  interrupt(): void {
    this.resumer.interrupt();
  }

  setBreakpoints(addresses: ReadonlySet<bigint>): bigint[] {
    this.execution.breakpoints = new Set(addresses);
    return this.hasEnded ? [] : this.execution.placeBreakpoints();
  }

  whyRefused(address: bigint): string | undefined {
    return this.stubBreakpoints.whyRefused(address);
  }

  async monitor(command: string): Promise<string> {
    if (this.hasEnded) throw new UserError('The program has ended.');
    try {
      return await runMonitorCommand(this.stub, command);
    } finally {
      this.probe?.keepHalted();
      this.forget();
      this.findRunningTask();
    }
  }

  /** After the stub has changed the target by itself. */
  forget(): void {
    this.threadList.forget();
    this.memory.forget();
    this.code.forget();
  }

  keepConnection(): Stub | undefined {
    if (this.isLinux || this.stubProcess || this.hasEnded || this.stub.link.isLost) return undefined;
    this.removeTraps();
    this.isConnectionKept = true;
    return this.stub;
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    if (this.hasEnded || this.execution.placeWatchpoints(watchpoints).length === 0) return;
    this.surroundings.reporter.warn(
      'The target has no watchpoint to spare, so it is stepped one instruction at a time, which is slow.',
    );
  }

  /** Ends a program that the session started. Any other is left to run, with nothing of ours in it. */
  close(): void {
    if (this.isConnectionKept) return this.surroundings.finder.close();
    this.hangUp(() => {
      this.removeTraps();
      if (!this.resumer.collectInterrupt()) return;
      this.probe?.prepareToDetach();
      this.stub.detach(this.firstThread.listed);
      this.stub.link.close();
    });
  }

  /** As `close`, but it ends the program whoever started it. */
  terminate(): void {
    this.hangUp(() => this.stub.link.close('k'));
  }

  private removeTraps(): void {
    this.stubBreakpoints.placeBreakpoints(new Set());
    this.stubBreakpoints.placeWatchpoints(new Set());
  }

  private hangUp(farewell: () => void): void {
    try {
      if (this.stubProcess?.kill) this.stubProcess.kill();
      else if (!this.hasEnded && this.resumer.halt()) farewell();
    } catch (error) {
      // A stub may hang up first, and one that is gone needs no farewell.
      if (!(error instanceof UserError)) throw error;
    } finally {
      this.stub.link.close();
      this.surroundings.finder.close();
    }
  }

  private async move(motion: Motion, perform: (thread: RemoteThread) => Promise<Stop>): Promise<Stop> {
    if (this.hasEnded) throw new UserError('The program has ended.');
    this.resumer.isInterrupted = false;
    const stop = await perform(this.threadList.get(motion.threadId));
    this.hasEnded = stop.reason === 'exit';
    if (this.hasEnded) await this.stubProcess?.drained?.();
    return stop;
  }

  private stubHistory(): History {
    const rewind = (motion: Motion) => {
      if (motion.kind === 'continue' && !this.stub.offers('ReverseContinue')) {
        return Promise.reject(new UserError('This stub can step backwards, but cannot run backwards.'));
      }
      return this.move(motion, (thread) => this.execution.perform(motion.kind, { thread, isBackwards: true }));
    };
    return { active: true, start() {}, beginEdit() {}, endEdit() {}, rewind };
  }

  private isInProgram({ address, size }: Span): boolean {
    const holds = (start: bigint, length: bigint) => start <= address && address + BigInt(size) <= start + length;
    const segments = this.modules.program?.segments ?? [];
    return segments.some((segment) => segment.type === SegmentType.load && holds(segment.address, segment.memorySize));
  }

  /** Has a probe's server look for the tasks of an RTOS anew. */
  private findRunningTask(): RemoteThread | undefined {
    this.probe?.offerSymbols(this.modules);
    const running = this.probe?.runningThread();
    return running && this.threadList.all().find(({ id }) => id === running.id);
  }

  private hooks(): Map<bigint, () => void> {
    const hooks = new Map<bigint, () => void>();
    const linkerHook = this.hookAddress();
    if (linkerHook !== undefined) hooks.set(linkerHook, () => this.updateLibraries());
    if (this.threadStart !== undefined) hooks.set(this.threadStart, () => this.warnOfThreads());
    return hooks;
  }

  private updateLibraries(): void {
    if (!this.libraries?.update()) return;
    this.findThreadStart();
    this.onModulesChanged?.();
  }

  private findThreadStart(): void {
    if (this.stub.isQemuUser && !this.hasThreads)
      this.threadStart ??= this.modules.symbolNamed('pthread_create')?.address;
  }

  private warnOfThreads(): void {
    this.hasThreads = true;
    this.threadStart = undefined;
    this.surroundings.reporter.warn(THREADS_RUN_ON);
  }

  /** Of the dynamic linker's hook. */
  hookAddress(): bigint | undefined {
    const pointer = this.libraries?.hook;
    return pointer && this.architecture.instructions.thumb ? pointer & ~1n : pointer;
  }

  private breakpointKind(address: bigint): number {
    const { stub, instructions } = this.architecture;
    const isThumb = instructions.thumb && this.isThumbAt(address);
    return stub.breakpointKind({ address, isThumb, code: this.code, registers: this.threads()[0].registers() });
  }

  private isThumbAt(address: bigint): boolean | undefined {
    if (address === this.hookAddress()) return address !== this.libraries?.hook;
    const module = this.modules.at(address);
    const mapping = module?.symbols.mappingAt(address);
    const symbol = mapping ? undefined : module?.symbolAt(address);
    return mapping ? mapping.kind === 't' : symbol && symbol.pointer !== symbol.address;
  }

  private describeSignal(number: number, thread?: RemoteThread): Signal {
    if (thread) this.stub.select(thread.listed);
    return describeSignal(number, thread && this.stub.readObject('siginfo'), this.architecture);
  }
}
