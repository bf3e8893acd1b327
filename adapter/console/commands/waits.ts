import { UserError } from '../../base/errors';
import { cyclesAmong } from '../../threads/waits/cycles';
import { LockNames } from '../../threads/waits/lock-names';
import { ThreadWaits } from '../../threads/waits/thread-waits';
import type { Wait } from '../../threads/waits/wait';
import { waitText } from '../../threads/waits/wait-text';
import type { Command } from '../command';
import { withProgress } from '../progress';

export const infoWaits: Command = {
  names: ['info waits'],
  usage: '',
  summary: 'Say what each thread waits for, and find deadlocks',
  async run({ session, print }) {
    const { target, reporter } = session;
    if (!target.process.auxiliaryVector || !target.architecture.systemCalls)
      throw new UserError('Waits are known only for a Linux process.');
    const waits = new ThreadWaits(target, reporter);
    const names = new LockNames(waits);
    const found: Wait[] = [];
    await withProgress(session, 'Going through the threads', async (advance) => {
      for (const [index, thread] of target.threads().entries()) {
        await advance(index / waits.threads.size);
        const wait = waits.of(thread);
        if (wait) found.push(wait);
        const text = wait ? `waits ${waitText(wait, names.of(wait), (id) => waits.threads.has(id))}` : 'is in no wait';
        print(`Thread ${thread.id} ${text}.`);
      }
    });
    for (const cycle of cyclesAmong(found))
      print(`Deadlock: ${[...cycle, cycle[0]].map(({ thread }) => thread).join(' → ')}`);
  },
};
