import { known } from '../../base/unknown';
import type { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { readInteger } from '../../registers/register-values';
import type { Thread } from '../target';
import type { Probe } from './probe';
import type { RegisterLayouts, Slot } from './register-layout';
import { readPacket, RegisterSnapshot } from './register-snapshot';
import type { ListedThread, Query, Stub } from './stub';

export class RemoteThread implements Thread {
  private snapshot?: RegisterSnapshot;

  constructor(
    private readonly stub: Stub,
    private readonly layouts: RegisterLayouts,
    public listed: ListedThread,
    private readonly probe?: Probe,
  ) {}

  get id(): number {
    return this.listed.id;
  }

  get name(): string | undefined {
    return this.listed.name;
  }

  get pc(): bigint {
    return known(readInteger(this.registers(), 'pc'));
  }

  registers(): RegisterCache {
    return this.current().cache;
  }

  /** See `Probe.isSavedTask`. */
  get isSavedTask(): boolean {
    return this.probe?.isSavedTask(this.listed) ?? false;
  }

  /** Fetches registers into this stop's cache, which can then be read after the thread has moved on. */
  query(raws: readonly Register[]): Query {
    return this.current().query(raws);
  }

  /** As `query`, at once. */
  prefetch(raws: readonly Register[]): void {
    this.current().prefetch(raws);
  }

  writeLater(values: ReadonlyMap<Register, Uint8Array>): void {
    this.current().writeLater(values);
  }

  /** Begins a new stop, for the thread that is selected when the packets arrive. */
  refresh(keepsVectorLength = false): Query {
    const lengthSlots = this.layouts.latest?.lengthSlots ?? [];
    const known = keepsVectorLength ? this.snapshot?.singles : undefined;
    const kept = lengthSlots.map((slot) => known?.get(slot));
    const isKept = !kept.includes(undefined);
    return {
      packets: isKept ? ['g'] : ['g', ...lengthSlots.map(readPacket)],
      accept: ([general, ...lengths]) => {
        if (!/^[0-9a-fx]+$/i.test(general) || general.length % 2 !== 0) throw this.stub.nonsense('g', general);
        const layout = this.layouts.forReply(general.length / 2);
        const early = lengthSlots.map((slot, at): [Slot, string] => [slot, (isKept ? kept[at] : lengths[at]) ?? '']);
        this.snapshot = new RegisterSnapshot(this, this.stub, layout, general, early);
      },
    };
  }

  forget(): void {
    this.snapshot = undefined;
  }

  private current(): RegisterSnapshot {
    while (!this.snapshot) {
      this.stub.select(this.listed);
      this.stub.perform(this.refresh());
    }
    return this.snapshot;
  }
}
