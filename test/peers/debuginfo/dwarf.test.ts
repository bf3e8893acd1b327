import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DW_AT, DW_TAG } from '../../../adapter/dwarf/constants';
import { qualifiedName } from '../../../adapter/dwarf/qualified-names';
import { functionSites, lineSites } from '../../../adapter/symbols/breakpoint-sites';
import { sourcePaths } from '../../../adapter/symbols/source-lines';
import { scratchFile } from '../../support/fixtures';
import { first, lineWith, loadProgram } from '../../support/programs';
import { askGdb } from '../support/gdb';
import { compile, run } from '../support/tools';
import { build, encodings, instructionsOf, source } from './builds';

const BIAS = 0x5555_0000_0000n;
const place = (position) => position && `${basename(position.path)}:${position.line}`;

/** Each instruction's function and inlined calls must be llvm-symbolizer's, and its line GDB's. */
function checkAddresses(program, addresses = instructionsOf(program)) {
  const { module, warnings } = loadProgram(program, { bias: BIAS });
  const input = addresses.map((address) => `0x${address.toString(16)}\n`).join('');
  const answers = run('llvm-symbolizer-19', ['--output-style=JSON', '--functions=short', '-e', program], { input });
  const script = `python [print('@', (lambda s: s.symtab and s.line and '%s:%d' % (s.symtab.filename, s.line))(gdb.find_pc_line(a))) for a in [${addresses}]]`;
  const lines = [...askGdb({ program }, script).matchAll(/^@ (.*)$/gm)].map(([, text]) => basename(text));
  let described = 0;
  for (const [index, answer] of answers.trim().split('\n').entries()) {
    const ours = module.functionsAt(addresses[index] + BIAS);
    const theirs = JSON.parse(answer).Symbol;
    const where = `at 0x${addresses[index].toString(16)}`;
    assert.deepEqual(
      ours.map(({ die }) => die?.name ?? ''),
      theirs.map(({ FunctionName }) => FunctionName),
      where,
    );
    if (!ours[0].die) continue;
    const calls = theirs.slice(1).map(({ FileName, Line }) => (Line ? `${basename(FileName)}:${Line}` : undefined));
    assert.deepEqual(
      ours.slice(1).map(({ position }) => place(position)),
      calls,
      where,
    );
    // GDB can give a line in another file than the function's, that of an inlined call which left no code.
    const isGdbAstray = !lines[index].startsWith(`${basename(theirs[0].StartFileName)}:`);
    const allowed = [lines[index], isGdbAstray && `${basename(theirs[0].FileName)}:${theirs[0].Line}`];
    assert.ok(allowed.includes(place(ours[0].position) ?? 'None'), `${place(ours[0].position)} ${where}`);
    described++;
  }
  assert.ok(described > 40, `only ${described} instructions have debug information`);
  assert.deepEqual(warnings, []);
}

/** What the source of the library program says about its names and lines. */
function checkNames(program) {
  const { modules, module, names, warnings } = loadProgram(program, { bias: BIAS });
  const find = (kind, name, near?) => first(names.find(kind, name, near));
  const main = find('function', 'main');
  const weight = find('function', 'library::Book::weight');
  assert.equal(weight.entryAddress, module.symbols.named('_ZNK7library2v24Book6weightEv')[0].address);
  assert.equal(qualifiedName(weight), 'library::v2::Book::weight');
  assert.ok(find('variable', 'library::visitors').expression(DW_AT.location));
  assert.equal(find('variable', 'visitors'), undefined);
  assert.equal(find('variable', 'visitors', main), find('variable', 'library::visitors'));
  assert.equal(find('variable', 'counter', main).declaredAt.line, lineWith(source('desk.cpp'), 'int counter'));
  assert.equal(find('variable', 'counter', weight).declaredAt.line, lineWith(source('ledger.cpp'), 'int counter'));
  assert.equal(find('variable', 'stamp::stamped').name, 'stamped');
  assert.equal(find('variable', 'library::Book::shelves').number(DW_AT.const_value), 12);
  assert.equal(find('enumerator', 'library::Book::cloth').number(DW_AT.const_value), 1);
  assert.equal(find('enumerator', 'library::Loan::overdue').number(DW_AT.const_value), 1);
  assert.equal(find('type', 'library::Book::Pages').type.number(DW_AT.byte_size), 2);
  assert.equal(find('type', 'library::Shelf<char const*, 3ul>').number(DW_AT.byte_size), 24);
  assert.equal(find('namespace', 'library').tag, DW_TAG.namespace);
  const ledger = find('variable', 'library::ledger', main).type.type;
  assert.equal(find('type', qualifiedName(ledger), ledger).number(DW_AT.byte_size), 16);
  assert.deepEqual(names.startingWith('favo', 10), [{ name: 'favourite', kind: 'variable' }]);
  assert.deepEqual(names.startingWith('library::vis', 10), [{ name: 'library::visitors', kind: 'variable' }]);

  const functionsOf = (sites) => sites.map((site) => site.function.name.replace(/<.*/, ''));
  const header = sourcePaths(modules.all).filter((path) => path === source('library.h'));
  const sitesAt = (text) => lineSites(modules.all, header, lineWith(source('library.h'), text));
  assert.deepEqual(functionsOf(sitesAt('in larger')), ['larger', 'larger']);
  const callers = (sites) => new Set(sites.map(({ address }) => module.scopesAt(address).at(-1).name));
  assert.deepEqual(callers(sitesAt('in fine')), new Set(['stamp', 'audit']));
  assert.deepEqual(callers(functionSites(modules, 'fine')), new Set(['stamp', 'audit']));
  assert.deepEqual(functionsOf(functionSites(modules, 'larger')), ['larger', 'larger']);
  assert.deepEqual(functionSites(modules, 'dropped'), []);
  assert.deepEqual(warnings, []);
}

/** For each instruction: its functions and lines, and which variables have a location there. */
function describeCode(program, withVariables) {
  const { module, warnings } = loadProgram(program);
  const located = (block, address) =>
    block
      .children()
      .filter((die) => withVariables && die.name && die.expression(DW_AT.location, address)?.bytes.length)
      .map(({ name }) => name);
  const description = instructionsOf(program).map((address) =>
    module
      .functionsAt(address)
      .map(({ name, position, blocks }) => [name, place(position), blocks.flatMap((block) => located(block, address))])
      .join(' < '),
  );
  assert.deepEqual(warnings, []);
  return description;
}

describe('DWARF as compilers emit it', () => {
  const programs = [
    ['g++', '-O0'],
    ['g++', '-O2'],
    ['g++', '-O2 -flto -fno-ipa-cp'],
    ['g++', '-O2 -fuse-ld=gold'],
    ['clang++-19', '-O0 -fuse-ld=lld'],
    ['clang++-19', '-O2'],
    ['aarch64-linux-gnu-g++', '-O2'],
  ];
  for (const [compiler, flags] of programs) {
    it(`agrees with llvm-symbolizer and GDB at every instruction: ${compiler} ${flags}`, () => {
      checkAddresses(build(compiler, flags));
    });
    if (!flags.includes('lto'))
      it(`finds names and lines: ${compiler} ${flags}`, () => checkNames(build(compiler, flags)));
  }

  for (const compiler of ['arm-linux-gnueabihf-gcc', 's390x-linux-gnu-gcc', 'riscv64-linux-gnu-gcc']) {
    it(`agrees with llvm-symbolizer and GDB at every instruction: ${compiler}`, () => {
      checkAddresses(compile(compiler, ['-g', '-O2', source('../values.c')]));
    });
  }

  for (const [compiler, variants] of Object.entries(encodings)) {
    for (const [name, [flags, finish]] of Object.entries(variants)) {
      it(`reads the same from ${compiler}, ${name}`, () => {
        const program = build(compiler, `-O2 ${flags}`, finish);
        // Clang's DWARF 2 cannot express computed values, and GCC's split DWARF 4 ends some lists early, as GDB also reads them.
        const withVariables = !/^clang.*DWARF 2|^g.*DWARF 4 (split|package)/.test(`${compiler} ${name}`);
        assert.deepEqual(describeCode(program, withVariables), describeCode(build(compiler, '-O2'), withVariables));
        checkNames(program);
      });
    }

    it(`reads location lists as llvm-dwarfdump does: ${compiler}`, () => {
      const program = build(compiler, '-O2');
      const { module } = loadProgram(program, { bias: BIAS });
      const dump = run('llvm-dwarfdump-19', ['--debug-info', program]);
      let checked = 0;
      for (const [, offset, text] of dump.matchAll(/^(0x\w+): +DW_TAG_(?:variable|formal_parameter)\n([^]*?)\n\n/gm)) {
        const die = module.dwarf.info().containing(Number(offset)).entryAt(Number(offset));
        const entries = [...text.matchAll(/\[(0x\w+), (0x\w+)\): DW_OP_(\w+)/g)].filter(([, from, to]) => from !== to);
        const operationAt = (address) => die.expression(DW_AT.location, BigInt(address) + BIAS)?.bytes[0];
        for (const [, from, to, operation] of entries.filter(
          ([, from]) => module.scopesAt(BigInt(from) + BIAS).length,
        )) {
          const register = /^reg(\d+)$/.exec(operation)?.[1];
          assert.equal(operationAt(from), operationAt(BigInt(to) - 1n));
          if (register) assert.equal(operationAt(from), 0x50 + Number(register));
          if (!entries.some(([, next]) => next === to)) assert.equal(operationAt(to), undefined);
          checked += Number(register !== undefined);
        }
      }
      assert.ok(checked >= 5);
    });

    it(`puts breakpoints where GDB does: ${compiler}`, () => {
      const program = build(compiler, '-O0');
      const { modules } = loadProgram(program);
      const lines = ['Before the loop', 'in the loop', 'in the lambda', 'int main'].map((text) =>
        lineWith(source('desk.cpp'), text),
      );
      const paths = [source('desk.cpp')];
      const requests = [
        ...['main', 'stamp', 'Book::weight', 'larger', 'library::larger<long>'].map((name) => [
          name,
          functionSites(modules, name),
        ]),
        ...lines.map((line) => [`desk.cpp:${line}`, lineSites(modules.all, paths, line).slice(0, 1)]),
      ];
      const commands = requests.flatMap(([location]) => ['echo @\\n', `break ${location}`, 'info breakpoints $bpnum']);
      for (const [index, answer] of askGdb({ program }, ...commands)
        .split('@\n')
        .slice(1)
        .entries()) {
        const [location, sites] = requests[index];
        const theirs = [...answer.matchAll(/ y +(0x\w+) in/g)].map(([, address]) => BigInt(address));
        const ours = sites.map(({ address }) => address).sort((a, b) => Number(a - b));
        assert.deepEqual(ours, location.includes('.cpp') ? theirs.slice(0, 1) : theirs, location);
      }
    });
  }

  it('builds no index of its own for a name that the file has indexed', () => {
    const programs = [
      build('g++', '-O2', encodings['g++']['.gdb_index'][1]),
      build('clang++-19', '-O2 -gpubnames -fdebug-types-section'),
    ];
    for (const program of programs) {
      const reporter = { warn: assert.fail, begin: (title) => assert.fail(title) };
      const { names } = loadProgram(program, { reporter });
      assert.equal(first(names.find('variable', 'favourite')).name, 'favourite');
      assert.equal(first(names.find('function', 'library::audit')).name, 'audit');
      assert.equal(first(names.find('type', 'library::Ledger')).number(DW_AT.byte_size), 16);
      assert.throws(() => first(names.find('variable', 'absent')), /Indexing the names in program/);
    }
  });

  it('keeps lines and symbols when split or shared files are missing, and says which', () => {
    const without = (name, prepare?) => (folder) => {
      prepare?.(folder);
      rmSync(join(folder, name));
    };
    for (const [program, missing] of [
      [build('g++', '-O2 -gsplit-dwarf', without('ledger.dwo')), /ledger\.dwo/],
      [build('g++', '-O2', without('common.debug', encodings['g++']['dwz with a common file'][1])), /common\.debug/],
    ]) {
      const { module, warnings } = loadProgram(program);
      const [{ name, position }] = module.functionsAt(module.symbols.named('_ZNK7library2v24Book6weightEv')[0].address);
      assert.equal(name, 'library::v2::Book::weight() const');
      assert.equal(basename(position.path), 'ledger.cpp');
      assert.match(warnings[0], missing);
    }
  });

  it('finds names and inlined calls after link-time optimisation', () => {
    for (const program of [build('g++', '-O2 -flto -fno-ipa-cp'), build('clang++-19', '-O2 -flto -fuse-ld=lld')]) {
      const { modules, module, names } = loadProgram(program);
      assert.ok(first(names.find('variable', 'library::visitors')).expression(DW_AT.location));
      const [site] = functionSites(modules, 'library::fine');
      assert.deepEqual(
        module
          .functionsAt(site.address)
          .map(({ name }) => name)
          .slice(-2),
        ['library::fine', '(anonymous namespace)::stamp'],
      );
    }
  });

  it("reads rustc's names and lines", () => {
    const program = compile('/usr/bin/rustc', ['-g', '--crate-name=desk', source('library.rs')]);
    const { modules, module, names } = loadProgram(program);
    const [site] = functionSites(modules, 'Book::weight');
    assert.equal(place(site.position), `library.rs:${lineWith(source('library.rs'), 'in weight')}`);
    assert.equal(module.functionsAt(site.address)[0].name, 'desk::library::Book::weight');
    assert.equal(module.symbolAt(site.address).name, 'desk::library::Book::weight');
    assert.equal(first(names.find('variable', 'desk::library::VISITORS')).type.name, 'u32');
    checkAddresses(program, instructionsOf(program).slice(0, 1500));
  });

  for (const [target, script] of [
    ['msp430', '.text 0 : { *(.text._start) *(.text*) }'],
    ['thumbv7m-none-eabi', '.text 0 : { KEEP(*(.resetvec)) *(.text*) } /DISCARD/ : { *(.ARM.exidx*) }'],
  ]) {
    it(`tells dropped code from real code at address 0: ${target}`, () => {
      const text = `
        volatile int sink;
        void dropped(void) { ${'sink = sink + 1;\n'.repeat(40)} }
        void kept(void) { sink = 2; }
        void _start(void) { kept(); }
        __attribute__((section(".resetvec"))) void (*const reset)(void) = _start;`;
      const program = compile('clang-19', [
        ...[`--target=${target}`, '-g', '-ffunction-sections', '-c', scratchFile('zero.c', text)],
      ]);
      const linked = compile('ld.lld-19', [
        '--gc-sections',
        '-T',
        scratchFile('zero.ld', `SECTIONS { ${script} }`),
        program,
      ]);
      const { module } = loadProgram(linked);
      for (const name of ['_start', 'kept']) {
        const [{ address, size }] = module.symbols.named(name);
        for (const at of [address, address + BigInt(size) - 1n]) {
          const [{ die, position }] = module.functionsAt(at);
          assert.deepEqual([die.name, position.line], [name, name === 'kept' ? 44 : 45]);
        }
      }
    });
  }
});
