import { UserError } from '../../base/errors';
import { counted } from '../../base/text';
import type { Session } from '../../session/session';
import { type ListedThread, titleOf } from '../../threads/runtime';
import type { Command } from '../command';
import { frameText } from '../frame-text';
import { columns } from '../layout';
import { countIn, withFrame } from '../operands';
import { withProgress } from '../progress';
import { select } from './frames';

interface Numbered {
  readonly thread: ListedThread;
  /** From 1, in the target's order, as GDB and LLDB number a core's threads. */
  readonly number: number;
}

const numbered = ({ stacks }: Session): Numbered[] =>
  stacks.threads().map((thread, index) => ({ thread, number: index + 1 }));

function identity(thread: ListedThread): string {
  const name = titleOf(thread);
  return `id ${thread.id}${name ? ` "${name}"` : ''}`;
}

const title = ({ thread, number }: Numbered) => `Thread ${number} (${identity(thread)})`;

/** By its number, or else by the id that the editor shows. */
function threadIn(text: string, all: readonly Numbered[]): Numbered {
  const wanted = countIn(text, 'A thread');
  const found = all.find(({ number }) => number === wanted) ?? all.find(({ thread }) => thread.id === wanted);
  if (!found)
    throw new UserError(`There is no thread ${text}. "info threads" lists the ${counted(all.length, 'thread')}.`);
  return found;
}

/** `all`, or numbers and ranges such as `1 4-6`. */
function threadsIn(list: string, session: Session): Numbered[] {
  const all = numbered(session);
  if (list === 'all') return all;
  return list.split(/\s+/).flatMap((item) => {
    const [first, last = first] = item.split('-', 2).map((end) => threadIn(end, all));
    if (last.number < first.number) throw new UserError(`The range ${item} ends before it starts.`);
    return all.slice(first.number - 1, last.number);
  });
}

export const infoThreads: Command = {
  names: ['info threads', 'thread list'],
  usage: '[THREAD...]',
  summary: 'List the threads, each with its innermost frame',
  async run({ operands, host, session, state, print }) {
    const threads = threadsIn(operands || 'all', session);
    const rows = [['  Number', 'Thread', 'Frame']];
    await withProgress(session, 'Listing threads', async (advance) => {
      for (const { thread, number } of threads) {
        const context = host.contextOf({ threadId: thread.id, level: 0 });
        const place = context.frame ? frameText(session, withFrame(context)) : '<unavailable>';
        rows.push([`${thread.id === state.selected.threadId ? '*' : ' '} ${number}`, identity(thread), place]);
        await advance(rows.length / threads.length);
      }
    });
    for (const line of columns(rows)) print(line);
  },
};

export const thread: Command = {
  names: ['thread', 't', 'thread select', 'thread info'],
  usage: '[THREAD]',
  summary: 'Select a thread by its number or its id, or show the selected one',
  run(invocation) {
    const { operands, session, state, print } = invocation;
    const all = numbered(session);
    const chosen = operands ? threadIn(operands, all) : all.find(({ thread }) => thread.id === state.selected.threadId);
    if (!chosen) throw new UserError('The selected thread has ended.');
    print(title(chosen));
    select(operands ? { threadId: chosen.thread.id, level: 0 } : state.selected, invocation);
  },
};

export const threadApply: Command = {
  names: ['thread apply'],
  usage: 'all|THREAD... COMMAND',
  summary: 'Run a command in each of these threads',
  details: ['Threads are numbers or ranges, as in: thread apply 1 4-6 bt full'],
  async run({ operands, session, state, print, run }) {
    const [, list, line] = /^(all|a|\d[\d-]*(?:\s+\d[\d-]*)*)\s+(?:-ascending\s+)?(\S.*)$/s.exec(operands) ?? [];
    if (!line) throw new UserError('Give "all" or some threads, and then a command, as in: thread apply all bt');
    const threads = threadsIn(list === 'a' ? 'all' : list, session);
    const { selected } = state;
    let failures = 0;
    await withProgress(session, 'Going through the threads', async (advance) => {
      for (const [index, chosen] of threads.entries()) {
        await advance(index / threads.length);
        if (index > 0) print('');
        print(`${title(chosen)}:`);
        state.selected = { threadId: chosen.thread.id, level: 0 };
        try {
          await run(line);
        } catch (error) {
          // A variable is seldom in scope in every thread. Other kinds of error, such as a lost target, end the command.
          if (!(error instanceof UserError) || error.constructor !== UserError) throw error;
          print(error.message.split('\n')[0]);
          failures++;
        } finally {
          state.selected = selected;
        }
      }
    });
    if (failures === threads.length) throw new UserError('The command failed in every thread.');
  },
};
