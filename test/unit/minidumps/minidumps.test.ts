import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { UserError } from '../../../adapter/base/errors';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { buildReport } from '../../../adapter/report/build-report';
import { reportText } from '../../../adapter/report/report-text';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { SourceFinder } from '../../../adapter/symbols/files/source-finder';
import { openDump } from '../../../adapter/targets/dump/open-dump';
import { Unwinder } from '../../../adapter/unwind/stack';
import { evaluate } from '../../../adapter/values/evaluate';
import { coreWarnings, openFixture, sysrootOf, valueOf } from '../../support/cores';
import { scratchFile } from '../../support/fixtures';
import { folderWith } from '../../support/folders';
import {
  CONTEXTS,
  contextOf,
  DEBUG_ID,
  minidump,
  minidumpOf,
  u32,
  WINDOWS_SYMBOLS,
  windowsCrash,
} from '../../support/minidumps';
import { sourceFrames } from '../../support/stacks';

const opened = [];

async function open(bytes, keys = {}) {
  const reporter = new CollectingReporter();
  const settings = { coreFile: scratchFile('crash', bytes), debugPaths: [], ...keys };
  const dump = await openDump(settings, new FileFinder(settings, reporter), reporter);
  opened.push(dump);
  const registers = dump.faultingThread.registers();
  return {
    dump,
    registers,
    reporter,
    warnings: reporter.warnings,
    stack: new Unwinder(dump, reporter).stackOf(registers),
  };
}

function converted(core, layout) {
  const { dump } = openFixture(core);
  opened.push(dump);
  return minidumpOf(dump, layout);
}

const withSymbols = (text = WINDOWS_SYMBOLS) => ({
  debugPaths: [folderWith({ [`shop.pdb/${DEBUG_ID}/shop.sym`]: text })],
});
const places = (stack) =>
  stack.frames().map(({ name, position, isGuess }) => `${isGuess ? '?' : ''}${name}:${position?.line}`);

describe('minidumps', () => {
  afterEach(() => opened.splice(0).forEach((dump) => dump.close()));

  for (const [layout, { fields }] of Object.entries(CONTEXTS)) {
    it(`reads each register of ${layout}`, async () => {
      const named = fields.filter((field) => typeof field[0] === 'string').map(([name]) => name);
      const context = contextOf(layout, (name) => u32(0x100 + named.indexOf(name)));
      const { registers } = await open(minidump({ layout, threads: [{ id: 1, context }] }));
      for (const [index, name] of named.entries()) assert.equal(valueOf(registers, name), BigInt(0x100 + index), name);
    });
  }

  it('reads the general registers of a context whose flags name only its CPU', async () => {
    const context = contextOf('x86_64', () => u32(9));
    context.writeUInt32LE(0x100000, 48);
    const { registers } = await open(minidump({ layout: 'x86_64', threads: [{ id: 1, context }] }));
    assert.deepEqual(
      ['rip', 'rax', 'mxcsr'].map((name) => valueOf(registers, name)),
      [9n, 9n, '<unavailable>'],
    );
  });

  it('does not take registers that were not saved for zeros', async () => {
    const context = contextOf('arm', (name) => (name.startsWith('r') ? u32(4) : undefined));
    const { registers } = await open(minidump({ layout: 'arm', threads: [{ id: 1, context }] }));
    assert.deepEqual(
      ['r3', 'd0', 'tpidruro'].map((name) => valueOf(registers, name)),
      [4n, '<unavailable>', '<unavailable>'],
    );
  });

  for (const [core, layout] of [
    ['x86_64-values'],
    ['arm-values'],
    ['aarch64-values'],
    ['aarch64-values', 'older aarch64'],
  ]) {
    it(`gives the stack and the locals of ${layout ?? core}`, async () => {
      const { dump, stack, warnings } = await open(converted(core, layout), sysrootOf(core));
      assert.deepEqual(sourceFrames(stack), ['poke:30', 'compare:35', '?sort_squares:44', 'main:56']);
      assert.equal(dump.signal.name, 'SIGSEGV');
      assert.deepEqual(coreWarnings(warnings), []);
      const text = async (expression, name) =>
        (
          await evaluate(expression, { debuggee: dump, frame: stack.frames().find((frame) => frame.name === name) })
        ).text({});
      assert.equal(await text('argc', 'main'), '1');
    });
  }

  it('gives what a cut file holds, with a warning, wherever it is cut', async () => {
    const whole = windowsCrash();
    const outcomes = new Set();
    for (let size = 4; size < whole.length; size += 37) {
      try {
        const { warnings } = await open(whole.subarray(0, size));
        assert.match(warnings.join('\n'), /crash: the minidump is truncated/, `at ${size}`);
        outcomes.add('opened');
      } catch (error) {
        assert.ok(error instanceof UserError, error.stack);
        assert.match(error.message, /crash.*(truncated|ends too early)/);
        outcomes.add('refused');
      }
    }
    assert.deepEqual([...outcomes], ['refused', 'opened']);
  });

  it('tells memory that was not saved from memory that was not mapped', async () => {
    const threads = [{ id: 1, context: contextOf('x86_64', () => undefined) }];
    const maps = '1000-2000 rw-p 00000000 00:00 0      [heap]\n';
    const reasons = async (keys) => {
      const { memory } = (await open(minidump({ layout: 'x86_64', threads, ...keys }))).dump;
      return [0x1800n, 0x2800n].map((address) => memory.whyMissing(address).reason);
    };
    assert.deepEqual(await reasons({ maps }), ['not in the core', 'unreadable']);
    assert.deepEqual(await reasons({}), ['not in the core', 'not in the core']);
  });

  it("does not take LLDB's pc for the faulting address, nor a requested dump for a crash", async () => {
    const context = contextOf('x86_64', (name) => (name === 'rip' ? u32(0x5000) : undefined));
    const signal = async (fields) =>
      (
        await open(
          minidump({ layout: 'x86_64', threads: [{ id: 1, context }], exception: { threadId: 1, context, ...fields } }),
        )
      ).dump.signal;
    assert.deepEqual(await signal({ code: 11, address: 0x5000 }), {
      number: 11,
      name: 'SIGSEGV',
      meaning: 'Segmentation fault',
    });
    const { code, address } = await signal({ code: 11, flags: 2, address: 0x5000 });
    assert.deepEqual([code.name, address], ['SEGV_ACCERR', 0x5000n]);
    assert.equal(await signal({ code: 0xffffffff }), undefined);
  });

  it('reports a crash on Windows, from a compressed dump', async () => {
    const { dump, reporter } = await open(gzipSync(windowsCrash()), withSymbols());
    const text = reportText(await buildReport(dump, new SourceFinder({}), reporter));
    assert.match(text, /EXCEPTION_ACCESS_VIOLATION .*WRITE.* at 0x45/);
    assert.match(text, /Thread 8 "kassa ö", which received/);
    assert.match(text, /ntdll\.dll\+0x1000/);
    assert.match(text, /Annotations\n +ver +1\.2\n +url\\x1b +ü/);
    assert.match(text, /from Windows.*variables are not supported/);
  });

  describe('Breakpad symbols', () => {
    const STACK = ['Cart::grow:44', 'Cart::add:31', 'Shop::buy:12', 'checkout:22', 'serve:33', 'main:undefined'];

    it('give names, lines, inlined calls and callers', async () => {
      const { stack } = await open(windowsCrash(), withSymbols());
      assert.deepEqual(places(stack), STACK);
      const frames = stack.frames();
      assert.deepEqual(
        frames.slice(1, 3).map(({ position }) => position.path),
        ['c:\\src\\cart.h', 'c:\\src\\shop.cc'],
      );
      assert.deepEqual(
        frames.slice(4).map(({ registers }) => valueOf(registers, 'esi')),
        ['<not saved>', 0x5151n],
      );
    });

    it('may be given as the program, in UTF-16 with CRLF', async () => {
      const program = scratchFile(
        'any.sym',
        Buffer.from(`\ufeff${WINDOWS_SYMBOLS.replaceAll('\n', '\r\n')}`, 'utf16le'),
      );
      assert.deepEqual(places((await open(windowsCrash(), { program })).stack), STACK);
    });

    it('are not used when they are of another build', async () => {
      const folder = folderWith({ 'shop.sym': WINDOWS_SYMBOLS.replace(DEBUG_ID, 'ABC1') });
      const { stack, warnings } = await open(windowsCrash(), { debugPaths: [folder] });
      assert.equal(stack.top.name, undefined);
      assert.ok(warnings.some((warning) => warning.startsWith(`${join(folder, 'shop.sym')} is not for the build`)));
    });

    it('find a caller beyond a library that has none, and pass over a pointer to a function', async () => {
      const stack = u32(0x401200, 0x401038, 0x401210, 0x5151, 0x401310);
      const opened = await open(
        windowsCrash({ eip: 0x77001000, stack: Buffer.concat([u32(0, 0, 0), stack]) }),
        withSymbols(),
      );
      assert.deepEqual(places(opened.stack), ['undefined:undefined', '?serve:33', 'main:undefined']);
    });

    it('warn of a malformed rule', async () => {
      const { stack, warnings } = await open(
        windowsCrash(),
        withSymbols(WINDOWS_SYMBOLS.replace('$esp 8 + $esi', '$esp + $esi')),
      );
      assert.deepEqual(places(stack).slice(0, 5), STACK.slice(0, 5));
      assert.match(warnings.join('\n'), /shop\.sym: the unwind rule "\$esp \+" is malformed/);
    });
  });
});
