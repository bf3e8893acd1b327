// What only the servers of debug probes need, such as OpenOCD and pyOCD.
import { FormatError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import type { Modules } from '../../symbols/modules';
import { FlashMap } from './flash-map';
import { commandPacket, textOf } from './monitor';
import { fromHex } from './packets';
import { parseThreadName, type ThreadName } from './stop-reply';
import type { ListedThread, Stub } from './stub';

/** OpenOCD asks for a few hundred when it tries every RTOS that it knows. */
const MAX_SYMBOLS = 10_000;

export class Probe {
  readonly map: FlashMap;
  /** Nothing but its own word tells it from other servers. */
  readonly isOpenOcd = lazy(() => this.command('version').includes('Open On-Chip Debugger'));
  /** OpenOCD may list CPUs as threads too. */
  private readonly cpuNames = lazy(() => this.command('target names').split(/\s+/));

  constructor(
    private readonly stub: Stub,
    reporter: Reporter,
  ) {
    try {
      this.map = new FlashMap(stub.readObject('memory-map')?.toString());
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      reporter.warn(error.message);
      this.map = new FlashMap();
    }
  }

  /** Gives the addresses that the server asks for, by which it finds the tasks of an RTOS. */
  offerSymbols(modules: Modules): void {
    let reply = this.stub.link.ask('qSymbol::');
    for (let count = 0; reply.startsWith('qSymbol:'); count++) {
      const digits = reply.slice('qSymbol:'.length);
      const name = fromHex(digits)?.toString();
      if (name === undefined || count === MAX_SYMBOLS) throw this.stub.nonsense('qSymbol', reply);
      reply = this.stub.link.ask(`qSymbol:${modules.symbolNamed(name)?.address.toString(16) ?? ''}:${digits}`);
    }
    this.stub.selected = undefined;
  }

  /** The task that has the CPU. */
  runningThread(): ThreadName | undefined {
    const reply = this.stub.link.ask('qC');
    const running = reply.startsWith('QC') ? parseThreadName(reply.slice(2)) : undefined;
    this.stub.stopped = running?.id;
    return running;
  }

  /**
   * Whether OpenOCD has only the registers that an RTOS saved of this thread. It would take a read of any other, and
   * every write, to mean the CPU's, and would only pretend to step.
   */
  isSavedTask({ id, name }: ListedThread): boolean {
    const { stopped = id } = this.stub;
    return id !== stopped && name !== undefined && this.isOpenOcd() && !this.cpuNames().includes(name);
  }

  /** A command such as `reset` lets the CPU run, and OpenOCD would go on giving the registers that it had before. */
  keepHalted(): void {
    if (this.isOpenOcd()) this.command('halt');
  }

  /** Other servers let the CPU run when the debugger detaches. */
  prepareToDetach(): void {
    if (this.isOpenOcd()) this.command('resume');
  }

  private command(text: string): string {
    return textOf(this.stub.link.askAloud(commandPacket(text)));
  }
}
