// Types and variables that share a name, in several files and several libraries.
import assert from 'node:assert/strict';
import { scratchFile } from '../../support/fixtures';
import { compile } from '../support/tools';
import { closeTargets, crashed } from './builds';

/** Links the first file with the others, or with a library made of each. */
function crashedWith(command, files, { asLibraries = false } = {}) {
  const [compiler, ...flags] = command.split(' ');
  const [main, ...others] = Object.entries(files).map(([name, text]) => scratchFile(name, text));
  const library = (path) =>
    compile(compiler, ['-g', ...flags, '-shared', '-fPIC', path], `lib${/(\w+)\.\w+$/.exec(path)[1]}.so`);
  return crashed(compile(compiler, ['-g', ...flags, main, ...(asLibraries ? others.map(library) : others)]), 'x86_64');
}

async function assertTexts({ inspection }, expected) {
  const actual = {};
  for (const expression of Object.keys(expected)) actual[expression] = await inspection.text(expression);
  assert.deepEqual(actual, expected);
}

describe('two classes of one name', () => {
  afterEach(closeTargets);

  const TASK = `
    struct __attribute__((visibility("default"))) Task { virtual ~Task() {} virtual int run() { return 0; } int id = 3; };
    #define PUBLIC __attribute__((visibility("default"), noinline))`;
  const maker = (name, member, scope) => `${TASK}
    ${scope} { struct Impl : Task { ${member}; }; }
    PUBLIC Task *${name}() { return new Impl; }
    PUBLIC Task *${name}_local() { struct Job : Task { ${member}; }; return new Job; }`;
  const files = (scope) => ({
    'main.cpp': `${TASK}
      Task *reader(), *writer(), *reader_local(), *writer_local();
      ${scope} { struct Impl : Task { char mine = 'm'; }; }
      Task *volatile r, *volatile w, *volatile m, *volatile job, *volatile other;
      int main() { r = reader(), w = writer(), m = new Impl, job = writer_local(), other = reader_local(); return *(volatile int *)8; }`,
    'reader.cpp': maker('reader', 'float ratio = 1.5', scope),
    'writer.cpp': maker('writer', 'long bytes = 4096', scope),
  });

  async function check(built) {
    await assertTexts(built, {
      '*r': '{id = 3, ratio = 1.5}',
      '*w': '{id = 3, bytes = 4096}',
      'w[0]': '{id = 3, bytes = 4096}',
      '*w,raw': '{id = 3}',
      'm->mine': "109 'm'",
      '((Impl *)w)->bytes': '4096',
      'job->bytes': '4096',
      'other->ratio': '1.5',
    });
    const rows = await Promise.all(['r', 'w', '*w', 'job'].map((text) => built.inspection.row(text)));
    assert.deepEqual(await built.inspection.misnamedRows(rows, 0, 2), []);
  }

  for (const command of ['g++', 'g++ -O2 -flto', 'clang++-19', 'clang++-19 -O2 -flto -fuse-ld=lld'])
    it(`are told apart in two files, with ${command}`, async () =>
      check(await crashedWith(command, files('namespace'))));

  for (const command of ['g++ -fvisibility=hidden', 'clang++-19 -O2 -fvisibility=hidden']) {
    it(`are told apart in two libraries, with ${command}`, async () =>
      check(await crashedWith(command, files('extern "C++"'), { asLibraries: true })));
  }

  it('are never mistaken for each other when the linker folded their methods', async () => {
    const built = await crashedWith(
      'clang++-19 -O2 -ffunction-sections -fuse-ld=lld -Wl,--icf=all',
      files('namespace'),
    );
    assert.match(await built.inspection.text('*r'), /^\{id = 3, ratio = 1.5\}$|<ambiguous type/);
    assert.match(await built.inspection.text('*m'), /^\{id = 3, mine = 109 'm'\}$|<ambiguous type/);
  });
});

describe('two structures of one name', () => {
  afterEach(closeTargets);

  const FILES = {
    'main.c': `
      struct ctx *first(void), *second(int), *volatile one, *volatile plain, *volatile inner, *volatile own, *volatile heap;
      int main(void) { one = first(), plain = second(0), inner = second(1), own = second(2), heap = second(3); return *(volatile int *)8; }`,
    'names.c': `
      struct ctx { char name[8]; int id; };
      enum { LIMIT = 1, SAME = 7 } names_limit;
      static volatile int count = 1;
      static struct ctx it = {"first", 1};
      struct ctx *first(void) { count++; return &it; }`,
    'money.c': `
      #include <stdlib.h>
      struct ctx { long budget; int id; };
      enum { LIMIT = 2, SAME = 7 } money_limit;
      static volatile int count = 10;
      static struct ctx it = {500, 2};
      static struct { int before; struct ctx pool[2]; } holder = {0, {{1, 1}, {600, 3}}};
      struct ctx *second(int which) {
        static struct ctx own = {700, 4};
        struct ctx *all[] = {&it, &holder.pool[1], &own, malloc(sizeof own)};
        *all[3] = (struct ctx){800, 5};
        count++;
        return all[which];
      }`,
  };
  const DECIDED = {
    '*one': '{name = "first", id = 1}',
    '*plain': '{budget = 500, id = 2}',
    'inner->budget': '600',
    '((struct ctx *)(void *)plain)->budget': '500',
    "((struct 'money.c'::ctx *)heap)->budget": '800',
    "'money.c'::count": '14',
    SAME: '7 (SAME)',
  };

  for (const command of ['gcc', 'clang-19']) {
    it(`go by the variable pointed to, or are marked, with ${command}`, async () =>
      assertTexts(await crashedWith(command, FILES), {
        ...DECIDED,
        'own->budget': '700',
        'heap->id + 1': '6 <ambiguous type: as in names.c>',
        'heap->budget': '800 <ambiguous type: as in money.c>',
        'sizeof(struct ctx)': '12 <ambiguous type: as in names.c>',
        count: '2 <ambiguous name: the one in names.c>',
        'LIMIT + 0': '1 <ambiguous name: the one in names.c>',
      }));
  }

  it('go by the variable pointed to after link-time optimisation', async () =>
    assertTexts(await crashedWith('gcc -O2 -flto', FILES), DECIDED));

  it('go by the variable pointed to, or are marked, in two libraries', async () =>
    assertTexts(await crashedWith('gcc -O1', FILES, { asLibraries: true }), {
      ...DECIDED,
      'heap->budget': '800 <ambiguous type: as in money.c of libmoney.so>',
      count: '2 <ambiguous name: the one in names.c of libnames.so>',
      "'libmoney.so'::count": '14',
    }));
});

describe('two Rust types of one name', () => {
  afterEach(closeTargets);

  const source = `
    pub trait Task { fn run(&self) -> u32 { 1 } }
    mod reader { pub struct Impl { pub ratio: f32 } impl crate::Task for Impl {} }
    mod writer { pub struct Impl { pub bytes: u32 } impl crate::Task for Impl {} }
    pub static mut TASKS: Option<[Box<dyn Task>; 2]> = None;
    fn main() { unsafe {
      std::ptr::write_volatile(&mut TASKS, Some([Box::new(reader::Impl { ratio: 1.5 }), Box::new(writer::Impl { bytes: 4096 })]));
      std::ptr::write_volatile(8 as *mut u32, std::ptr::read_volatile(&TASKS).unwrap()[1].run())
    } }`;

  for (const level of [0, 2]) {
    it(`are told apart by their vtables, or marked where they share one, at level ${level}`, async () => {
      const { inspection } = await crashedWith(`/usr/bin/rustc -Copt-level=${level}`, { 'tasks.rs': source });
      const orMarked = level > 0 ? '|<ambiguous type' : '';
      assert.match(await inspection.text('*tasks::TASKS.0[0]'), new RegExp(`^{ratio = 1.5}$${orMarked}`));
      assert.match(await inspection.text('*tasks::TASKS.0[1]'), new RegExp(`^{bytes = 4096}$${orMarked}`));
    });
  }
});

describe('a member that two base classes have', () => {
  afterEach(closeTargets);

  it('is marked, unless one hides the other', async () => {
    const source = `
      struct Animal { int legs = 2, age = 1; };
      struct Swimmer : virtual Animal { int depth = 3, age = 5; };
      struct Flyer : virtual Animal { int depth = 4; };
      struct Duck : Swimmer, Flyer {} duck;
      int main() { return *(volatile int *)8; }`;
    await assertTexts(await crashedWith('g++', { 'duck.cpp': source }), {
      'duck.depth': '3 <ambiguous name: the one in Swimmer>',
      'duck.Flyer::depth': '4',
      'duck.legs': '2',
      'duck.age': '5',
    });
  });
});
