import type { CustomRequests } from '../../../adapter/dap/messages';
import type { ArrayArguments, ArrayCommand, ArrayMessages } from '../../arrays/messages';

type Answer = Extract<ArrayMessages['incoming'], { type: 'answer' }>;

/** Asks the debugger about the array, through its panel. */
export class Requests {
  private readonly waiting = new Map<number, (answer: Answer) => void>();
  private lastId = 0;

  constructor(private readonly post: (message: ArrayMessages['outgoing']) => void) {}

  send<Command extends ArrayCommand>(
    command: Command,
    args: ArrayArguments<Command>,
  ): Promise<CustomRequests[Command]['body']> {
    const id = ++this.lastId;
    this.post({ type: 'request', id, command, args });
    return new Promise((resolve, reject) => {
      this.waiting.set(id, ({ body, error }) =>
        error === undefined ? resolve(body as CustomRequests[Command]['body']) : reject(new Error(error)),
      );
    });
  }

  receive(answer: Answer): void {
    this.waiting.get(answer.id)?.(answer);
    this.waiting.delete(answer.id);
  }

  /** What was asked before the target ran, or the array changed, is never answered. */
  forget(): void {
    this.waiting.clear();
  }
}
