// Lines that are typed in the console.
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { completeLine } from '../../../adapter/console/completion';
import { CommandConsole } from '../../../adapter/console/console';
import { withSiginfo } from '../../../adapter/console/siginfo';
import { UserError } from '../../../adapter/base/errors';
import { Session } from '../../../adapter/session/session';
import { mutateText } from '../mutations';
import { librarySubjects } from './c-library';
import { request } from './inspection';
import { openSample, sampleNamed } from './samples';

const LINES = [
  ...[
    'p/x first',
    'p/a *(long *)$sp@4',
    'p/t primes',
    'expr -f hex -- big',
    'offsetof(record, grid[1][2])',
    '$_siginfo',
  ],
  ...[
    'x/4gx $sp',
    'x/-3i $pc',
    'x/2s greeting',
    'x/3fh &first',
    'memory read -c 4 -s 2 -f d primes',
    'memory region $sp',
  ],
  ...[
    'ptype/o record',
    'ptype list',
    'whatis *list',
    'ptype/o shop::Book',
    'ptype prices',
    'bt full -2',
    'up 2',
    'frame 1',
  ],
  ...[
    'thread apply 1-1 info locals',
    'info threads 1',
    'i r sp pc',
    'info line values.c:35',
    'info symbol &big',
    'v -f x',
  ],
  ...[
    'disassemble/rs main',
    'di -s $pc -c 3 -b',
    'find /w2 &first, +64, 1, "a"',
    'memory find -s a $sp $sp+99',
    'help x',
  ],
  ...['heap block list', 'heap refs/3 list', 'heap references $sp, +8', 'info heap', 'info waits'],
  ...['info auxv', 'info proc mappings', 'image list', 'image lookup -n main', 'info frame'],
];
const WORDS = '-1 0 99999999999999999999 0xffffffffffffffff , / -- -c " ( ) all 1.5 void main $z0 first'.split(' ');
/** A long listing is no fault, and shows nothing new. */
const MAX_LINES = 300;

const hosts = ['aarch64-values', 'aarch64-containers', 'arm-values'].map((name) =>
  lazy(() => {
    const { core, build } = sampleNamed(name);
    const session = new Session({}, openSample(core(), build().program), new CollectingReporter());
    const { target, stacks } = session;
    const contextOf = ({ threadId, level }) =>
      withSiginfo({ debuggee: target, threadId, frame: stacks.of(threadId).frame(level) }, target.signal);
    return { session, contextOf };
  }),
);

/** Keeps the command's name, so that most lines reach the command itself. */
function withWordReplaced(line, random) {
  const words = line.split(' ');
  const others = random.oneIn(2) ? WORDS : random.pick(LINES).split(' ').slice(-1);
  if (!random.oneIn(4)) words[1 + random.below(words.length)] = random.pick(others);
  return words.join(' ');
}

async function consoleLine(random) {
  const host = random.pick(hosts)();
  const selected = { threadId: host.session.target.faultingThread.id, level: 0 };
  const sound = random.pick(LINES);
  const line = random.oneIn(4) ? mutateText(sound, random, WORDS) : withWordReplaced(sound, random);
  let count = 0;
  const write = () => {
    if (++count > MAX_LINES) throw new UserError('Enough.');
  };
  await request(() => completeLine(line.slice(0, random.below(line.length + 1)), host.contextOf(selected)));
  await new CommandConsole(host, { selected }, write).runAndPrint(line);
}

export const consoleSubjects = [{ name: 'console commands', share: 3, run: consoleLine }, ...librarySubjects];
