// Names and types that are spread over several units and modules.
import assert from 'node:assert/strict';
import { scratchFile } from '../../support/fixtures';
import { compile } from '../support/tools';
import { closeTargets, crashed } from './builds';

const HEADER = `
  #include <vector>
  struct Base { virtual int f(); int id = 1; };
  struct Opaque;
  Base *make(); Opaque *open(); int bare();
  extern int copied, table[];`;

const MAIN = `${HEADER}
  static int twin = 1;
  int main() {
    Base local, *made = make();
    std::vector<Base> many(2);
    Opaque *handle = open();
    copied = twin + bare() + table[0];
    local.id += *(volatile int *)0;
    int later = 1;
  }`;

const OTHER = `${HEADER}
  static int twin = 2;
  int table[3] = {4, 5, 6}, dropped = 3;
  int Base::f() { return twin++; }
  struct Derived : Base { int f() { return 0; } int extra = 8; };
  struct Opaque { int secret = 9; };
  Base *make() { return new Derived; }
  Opaque *open() { return new Opaque; }`;

describe('names and types from other units', () => {
  let built;
  const tasks = [];
  before(async () => {
    const library = compile(
      'g++',
      ['-g', '-shared', '-fPIC', scratchFile('library.cpp', 'int copied = -1;')],
      'libcopied.so',
    );
    const bare = compile(
      'g++',
      [
        '-c',
        scratchFile('bare.cpp', 'float gain = 1.5; char tag[5] = "bare"; int bare() { return gain + tag[4] + 1; }'),
      ],
      'bare.o',
    );
    built = await crashed(
      compile('g++', [
        '-g',
        '-fdata-sections',
        '-Wl,--gc-sections',
        scratchFile('main.cpp', MAIN),
        scratchFile('other.cpp', OTHER),
        bare,
        library,
      ]),
      'x86_64',
    );
    built.target.modules.program.reporter.begin = (title) => (tasks.push(title), { advance() {}, finish() {} });
  });
  after(closeTargets);

  const texts = (...expressions) => Promise.all(expressions.map((expression) => built.inspection.text(expression)));

  it('are found when a row is expanded, and not before', () => {
    const rows = built.inspection.scope('locals').slice(0, 4);
    const summaries = rows.map((row) =>
      [row.text().replace(/^0x\w+ /, ''), row.expandable, row.indexedCount].join(' '),
    );
    assert.deepEqual(summaries, ['{…} true 0', '{id = 1, extra = 8} true 0', '{…} true 0', '{…} true 0']);
    assert.deepEqual(tasks, []);
    const lastChild = (row) => row.children().findLast(({ name }) => name !== '[raw]');
    assert.deepEqual(
      rows.map(lastChild).map((row) => `${row.name} ${row.text()}`),
      ['id 1', 'extra 8', '[1] {id = 1}', 'secret 9'],
    );
  });

  it('mark a variable whose line has not been reached', () =>
    assert.match(built.inspection.scope('locals')[4].text(), /^-?\d+ <declared below>$/));

  it("prefer the frame's own file, and reach the others by name", async () =>
    assert.deepEqual(await texts('twin', "'other.cpp'::twin", 'table', 'sizeof(Opaque)'), [
      '1',
      '2',
      '{4, 5, 6}',
      '4',
    ]));

  it('are optimised out when the linker dropped them', async () =>
    assert.deepEqual(await texts('dropped'), ['<optimized out>']));

  it("use the program's copy of a library's variable", async () =>
    assert.deepEqual(await texts('copied', "'library.cpp'::copied"), ['7', '7']));

  it('mark the type of a symbol without debug information as guessed, until it is cast', async () =>
    assert.deepEqual(await texts('gain,x', 'gain + 1,x', '(float)gain', 'tag'), [
      '0x3fc00000 <type guessed>',
      '0x3fc00001 <type guessed>',
      '1.5',
      '"bare" <type guessed>',
    ]));
});
