// Where the C library keeps each thread's descriptor: beside the thread pointer, on the side away from its variables.
import { lazy } from '../base/lazy';
import { lastIndexWhere } from '../base/search';
import { attempt, Unknown } from '../base/unknown';
import type { Target } from '../targets/target';
import { listedThreads } from '../values/locations/thread-lists';

/** More than any `struct pthread` has. */
const DESCRIPTOR_SIZE = 4096n;

export interface ThreadPointer {
  readonly id: number;
  readonly pointer: bigint;
}

export class ThreadPointers {
  constructor(
    private readonly target: Omit<Target, 'close'>,
    private readonly limit = Infinity,
  ) {}

  /** Sorted by pointer. A thread whose pointer is not known is left out. */
  readonly all = lazy((): ThreadPointer[] => {
    const { target } = this;
    const abi = target.architecture.data.threadStorage;
    if (!abi) return [];
    const bias = BigInt(abi.variant === 'above' ? (abi.pointerBias ?? 0) : 0);
    // Some cores leave the register out, but glibc has a list of its threads.
    const listed = lazy(() => attempt(() => listedThreads(target, abi)));
    return target
      .threads()
      .slice(0, this.limit)
      .flatMap((thread) => {
        const register = abi.threadPointer(thread.registers());
        const pointer = register instanceof Unknown || register === 0n ? listed()?.get(thread.id) : register - bias;
        return pointer === undefined ? [] : { id: thread.id, pointer };
      })
      .sort((a, b) => Number(a.pointer - b.pointer));
  });

  /** The thread in or near whose descriptor an address is. */
  threadDescribedAt(address: bigint): number | undefined {
    const nearest = this.nearest(address);
    return nearest && nearest.distance < DESCRIPTOR_SIZE ? nearest.id : undefined;
  }

  /** The thread that has this `pthread_t`. */
  threadWithDescriptor(descriptor: bigint): number | undefined {
    if (!this.followsPointer()) return this.threadDescribedAt(descriptor);
    const nearest = this.nearest(descriptor);
    return nearest?.distance === 0n ? nearest.id : undefined;
  }

  private followsPointer(): boolean {
    return this.target.architecture.data.threadStorage?.variant === 'below';
  }

  private nearest(address: bigint): { id: number; distance: bigint } | undefined {
    const all = this.all();
    const below = lastIndexWhere(all.length, (index) => all[index].pointer <= address);
    const index = this.followsPointer() ? below : below + 1;
    if (index < 0 || index >= all.length) return undefined;
    const { id, pointer } = all[index];
    return { id, distance: this.followsPointer() ? address - pointer : pointer - address };
  }
}
