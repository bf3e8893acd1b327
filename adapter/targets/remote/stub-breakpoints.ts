import { overlaps } from '../../arch/effects';
import type { Watchpoint } from '../live-target';
import { fromHex } from './packets';
import type { Probe } from './probe';
import type { Query, Stub } from './stub';

const SOFTWARE = 0;
const HARDWARE = 1;
const WATCH_TYPES = { write: 2, read: 3, readWrite: 4 };

/** The breakpoints and watchpoints that are in the stub. Each is kept as the arguments of its `Z` packet. */
export class StubBreakpoints {
  private readonly breakpoints = new Map<bigint, string>();
  private readonly watchpoints = new Map<Watchpoint, string>();
  private readonly unsupported = new Set<number>();
  private readonly everPlaced = new Set<bigint>();
  /** Where a software breakpoint has been seen to change nothing. */
  private readonly unpatchable = new Set<bigint>();
  /** See `Board.patched`. */
  readonly patched = new Map<bigint, Uint8Array>();

  constructor(
    private readonly stub: Stub,
    private readonly kindAt: (address: bigint) => number,
    private readonly probe?: Probe,
  ) {}

  /** False once the stub has shown that it knows neither kind of breakpoint. */
  get hasBreakpoints(): boolean {
    return !this.unsupported.has(SOFTWARE) || !this.unsupported.has(HARDWARE);
  }

  /** Makes these the only breakpoints, and returns those that the stub did not take. */
  placeBreakpoints(addresses: ReadonlySet<bigint>): bigint[] {
    for (const address of this.patched.keys()) if (!addresses.has(address)) this.patched.delete(address);
    return this.place(this.breakpoints, addresses, (address) => {
      if (!this.hasBreakpoints) return undefined;
      const kind = this.kindAt(address);
      this.everPlaced.add(address);
      if (this.probe) return this.insertOnBoard(this.probe, address, kind);
      return this.insert(SOFTWARE, address, kind) ?? this.insert(HARDWARE, address, kind);
    });
  }

  hasEverHad(address: bigint): boolean {
    return this.everPlaced.has(address);
  }

  /** A sentence, where more is known than that the stub refused a breakpoint. */
  whyRefused(address: bigint): string | undefined {
    if (!this.probe?.map.isReadOnly({ address, size: 1 }) && !this.unpatchable.has(address)) return undefined;
    return 'This code is in flash or ROM, and the target has no hardware breakpoint left.';
  }

  /** Makes these the only watchpoints, and returns those that the stub did not take. */
  placeWatchpoints(watchpoints: ReadonlySet<Watchpoint>): Watchpoint[] {
    return this.place(this.watchpoints, watchpoints, ({ access, address, size }) => {
      const placed = this.insert(WATCH_TYPES[access], address, size);
      return (
        placed ??
        (access === 'read' && !this.watchesReadsAlone ? this.insert(WATCH_TYPES.readWrite, address, size) : undefined)
      );
    });
  }

  get watchesReadsAlone(): boolean {
    return !this.unsupported.has(WATCH_TYPES.read);
  }

  get placedWatchpoints(): Watchpoint[] {
    return [...this.watchpoints.keys()];
  }

  /** The stub names where the access began, which may be before the watched bytes. */
  watchpointNear(address: bigint): Watchpoint | undefined {
    const placed = this.placedWatchpoints;
    const within = (size: number) => placed.find((watchpoint) => overlaps(watchpoint, { address, size }));
    return within(1) ?? within(16) ?? within(256) ?? placed.at(0);
  }

  /**
   * For QEMU's user mode, which takes any address and ignores the kind: puts breakpoints in ahead of the next batch, and
   * gives what takes them out.
   */
  placeForOneRun(addresses: ReadonlySet<bigint>): Query {
    const texts = [...addresses].map((address) => `${SOFTWARE},${address.toString(16)},0`);
    this.stub.link.defer(texts.map((text) => `Z${text}`));
    return { packets: texts.map((text) => `z${text}`), accept() {} };
  }

  /** Takes the breakpoints out of the selected process, which inherited them by forking. */
  clearCopies(): void {
    this.stub.link.askAll([...this.breakpoints.values()].map((placed) => `z${placed}`));
  }

  private place<T>(placed: Map<T, string>, wanted: ReadonlySet<T>, insert: (trap: T) => string | undefined): T[] {
    for (const [trap, text] of placed) {
      if (wanted.has(trap)) continue;
      placed.delete(trap);
      // This fails, harmlessly, for a breakpoint in a library that has been unloaded.
      this.stub.link.ask(`z${text}`);
    }
    return [...wanted].filter((trap) => {
      const text = placed.get(trap) ?? insert(trap);
      if (text) placed.set(trap, text);
      return !text;
    });
  }

  /** OpenOCD says that it has set a software breakpoint even where the write did nothing. */
  private insertOnBoard({ map, isOpenOcd }: Probe, address: bigint, kind: number): string | undefined {
    const span = { address, size: 1 };
    const isFlash = map.isReadOnly(span);
    const patch = isFlash || this.unpatchable.has(address) ? undefined : this.insertVisibly(address, kind);
    const placed = patch ?? this.insert(HARDWARE, address, kind);
    if (placed) return placed;
    // Simulators change no memory for a breakpoint, and some probes hide what they have changed.
    const isTrusted = this.unsupported.has(HARDWARE) || (map.isRam(span) && !isOpenOcd());
    return isTrusted ? this.insert(SOFTWARE, address, kind) : undefined;
  }

  /** A software breakpoint, if reading back shows it. */
  private insertVisibly(address: bigint, kind: number): string | undefined {
    // Thumb's kind 3 is a wide instruction, whose first half is replaced.
    const read = () => fromHex(this.stub.link.ask(`m${address.toString(16)},${kind === 3 ? 2 : kind}`));
    if (this.unsupported.has(HARDWARE)) return undefined;
    const before = read();
    const placed = this.insert(SOFTWARE, address, kind);
    if (!placed) return undefined;
    if (before && read()?.equals(before) === false) {
      this.patched.set(address, before);
      return placed;
    }
    this.stub.link.ask(`z${placed}`);
    this.unpatchable.add(address);
    return undefined;
  }

  private insert(type: number, address: bigint, kind: number): string | undefined {
    if (this.unsupported.has(type)) return undefined;
    const text = `${type},${address.toString(16)},${kind.toString(16)}`;
    const reply = this.stub.link.ask(`Z${text}`);
    if (reply === '') this.unsupported.add(type);
    return reply === 'OK' ? text : undefined;
  }
}
