import { UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import type { Probe } from './probe';
import type { RegisterLayouts } from './register-layout';
import { RemoteThread } from './remote-thread';
import type { ThreadName } from './stop-reply';
import type { Stub } from './stub';

/** The one thread of a stub that knows nothing of threads. */
const ONLY_THREAD: ThreadName = { wire: '', id: 1 };

/** A stub's threads. They are listed only when someone asks, since a step needs only its own. */
export class ThreadList {
  private known = new Map<number, RemoteThread>();
  private listed?: RemoteThread[];

  constructor(
    private readonly stub: Stub,
    private readonly layouts: RegisterLayouts,
    private readonly probe?: Probe,
  ) {}

  all(): RemoteThread[] {
    if (this.listed) return this.listed;
    const names = this.stub.listThreads();
    if (names.length === 0) {
      this.listed = this.known.size ? [...this.known.values()] : [this.named(ONLY_THREAD)];
      return this.listed;
    }
    this.listed = names.map((listed) => Object.assign(this.named(listed), { listed }));
    this.known = new Map(this.listed.map((thread) => [thread.id, thread]));
    return this.listed;
  }

  find(id: number): RemoteThread | undefined {
    return this.known.get(id) ?? this.all().find((thread) => thread.id === id);
  }

  get(id: number): RemoteThread {
    const thread = this.find(id);
    if (!thread) throw new UserError(`Thread ${id} has ended.`);
    return thread;
  }

  named(name: ThreadName): RemoteThread {
    return remembered(this.known, name.id, () => new RemoteThread(this.stub, this.layouts, name, this.probe));
  }

  forget(): void {
    this.listed = undefined;
    for (const thread of this.known.values()) thread.forget();
  }
}
