// The same commands on one kernel-written core, in Corescope, GDB and LLDB.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { projectRoot } from '../../support/fixtures';
import { askGdb } from '../support/gdb';
import { compile, crash, run } from '../support/tools';

const MARK = '987654321';
const lines = (text) => text.split('\n').filter(Boolean);
const matches = (pattern) => (text) => [...text.matchAll(pattern)].map((match) => match.slice(1).join(' '));
const unpadded = (text) => text.replace(/\b0x0+(?=[\da-f])/g, '0x');
/** Without GDB's numbering of values and the heading that it leaves out for a typedef, and with any run of spaces as one. */
const asText = (text) =>
  text
    .replace(/^\$\d+ = |^\/\* offset .*?\*\//gm, '')
    .replace(/\s+/g, ' ')
    .trim();

describe('console commands', () => {
  let launch;
  before(() => {
    const program = compile('gcc', ['-g', '-pthread', join(__dirname, 'desk.c')]);
    launch = { program, coreFile: crash(program) };
  });

  /** Each debugger is started once, and prints a mark before each command. */
  const split = (text) => text.split(new RegExp(`^.*${MARK}\n`, 'm')).slice(1);
  const marked = (commands) => commands.flatMap((command) => [`p ${MARK}`, command]);
  const each = (flag, commands) => marked(commands).flatMap((command) => [flag, command]);
  const ours = (commands) =>
    split(
      run(process.execPath, [join(projectRoot, 'dist/corescope.js'), 'run', launch.coreFile, ...each('-e', commands)]),
    );
  const gdb = (commands) => split(askGdb(launch, ...marked(commands)));
  const lldb = (commands) =>
    run('lldb-19', ['-x', '-b', launch.program, '-c', launch.coreFile, ...commands.flatMap((line) => ['-o', line])])
      .split(/^\(lldb\) .*\n/m)
      .slice(-commands.length);

  function compare(peer, readers) {
    const commands = Object.keys(readers);
    const [actual, expected] = [ours(commands), peer(commands)];
    commands.forEach((command, index) => {
      const [got, wanted] = [actual[index], expected[index]].map(readers[command]);
      assert.ok(wanted.length > 0, `nothing to compare for ${command} in:\n${expected[index]}`);
      assert.deepEqual(got, wanted, `${command}:\n${actual[index]}\n${expected[index]}`);
    });
  }

  it("gives GDB's text", () => {
    const commands = [
      ...['p *p', 'p -x', 'p -1', 'p p[1]', 'p/x x', 'p/t x', 'p/o x', 'p/z x', 'p/c 65', 'p/u table[1]', 'p/x table'],
      ...['p/t a', 'p/a &main', 'p/f 0x3fc00000', 'p $_siginfo.si_code', 'p/x $_siginfo._sifields._sigfault.si_addr'],
      ...['x/6xw table', 'x/3dw table', 'x/3uh table', 'x/9xb table', 'x/2tw table', 'x/2ow table', 'x/2fg reals'],
      ...['x/-2dw &table[2]', 'x/2gx table', 'x/s greeting', 'x/5c greeting', 'x/2dw p'],
      ...['whatis chosen', 'whatis *chosen', 'whatis shape', 'whatis &table', 'whatis x + 1.0', 'whatis square.area'],
      ...['ptype chosen', 'ptype colour', 'ptype inner', 'ptype/o shape', 'ptype/o struct point', 'ptype int *'],
      ...['find &table[0], +24, 0x33, 0x5eed1e55', 'find /1 &table[0], &table[5], 0x33', 'find &table[0], +24, 77'],
      ...['find /b &table[0], &table[2], 0x33', 'info args', 'info locals'],
    ];
    compare(gdb, Object.fromEntries(commands.map((command) => [command, asText])));
  });

  it("gives GDB's facts", () => {
    const frames = matches(/^#(\d+) .*?(\w+ \(.*\)) at .*(desk\.c:\d+)$/gm);
    const line = matches(/Line (\d+) .*? (?:starts at|is at) address (\S+ <\S+>).* ends at (\S+ <\S+>)/g);
    const instructions = (text) => matches(/^(=>| {2}) (0x\w+) <\w*(\+\d+)>/gm)(unpadded(text));
    compare(gdb, {
      bt: frames,
      'bt -1': frames,
      'bt full': matches(/^ +(\w+ = .*)$/gm),
      'thread apply all bt': (text) => frames(text).sort(),
      'info threads': matches(/^([* ]) (\d) .*?(?:LWP|id) (\d+)/gm),
      'info registers': matches(/^(r\w+|eflags) +(0x\w+)/gm),
      'info symbol &table[2]': matches(/^(.* in section \S+)/g),
      'info line inner': line,
      'info line desk.c:32': (text) => line(text).slice(0, 1),
      'info auxv': (text) =>
        [...text.matchAll(/^([1-9]\d*) .* (0x[\da-f]+|\d+)(?: (".*"))?$/gm)].map(([, tag, value, string]) => [
          tag,
          BigInt(value),
          string,
        ]),
      'info proc mappings': (text) => matches(/^ *(0x\w+) +(0x\w+) +(0x\w+) +(0x\w+) .*?(\/.*)$/gm)(unpadded(text)),
      'info sharedlibrary': (text) => matches(/ \S*\/(\S+\.so\S*)$/gm)(text).sort(),
      'disassemble inner': instructions,
      'x/5i $pc': instructions,
      'find large, +sizeof large, "edge"': lines,
      up: frames,
      'p depth': asText,
    });
  });

  it("takes LLDB's spellings, and gives its facts", () => {
    const numbers = (text) => unpadded(text.replace(/^0x\w+.*?:/gm, '')).match(/-?\b(0x[\da-f]+|\d+)\b/g) ?? [];
    compare(lldb, {
      'thread backtrace': (text) => matches(/#(\d+):? +(0x\w+) .*(desk\.c:\d+)(?::\d+)?$/gm)(text),
      'thread list': matches(/(?:tid =|id) (\d+)/g),
      'frame variable x f': lines,
      'fr v': (text) => matches(/^\(.*?\) (\w+) = /gm)(text),
      'register read rip rsp': (text) => matches(/(r\w+) +(?:= )?(0x\w+)/g)(unpadded(text)),
      'memory read -c 4 -s 4 -f x &table': numbers,
      'memory read --format decimal --size 2 --count 6 &table[1]': numbers,
      'expression -f hex -- x + 1': (text) => numbers(text).slice(-1),
      'image lookup -a `$pc`': matches(/(desk\.c)\b/g),
      'memory region $sp': (text) => unpadded(text).match(/0x\w+/g).slice(0, 2),
      'disassemble -n inner': (text) => matches(/(0x\w+) <(\+\d+)>:/g)(unpadded(text)),
    });
  });

  it('leaves a variable its name', () => {
    const expected = {
      x: 255,
      'x/5': 51,
      'x + 1': 256,
      'x -1': 254,
      'p[1]': 9,
      'p - a': 0,
      f: 3,
      'f * 2': 6,
      'p f': 3,
    };
    assert.deepEqual(ours(Object.keys(expected)).map(Number), Object.values(expected));
  });

  it('says whose variable a word on the stack points to', () => {
    const [word, other] = ours(['x/gx &outer', 'thread apply 2 p/a $sp']);
    assert.match(word, /<stack of thread 1, frame #1>$/m);
    assert.match(other, /<stack of thread 2, frame #\d>$/m);
  });
});
