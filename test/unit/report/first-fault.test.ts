// Cores that an arm64 kernel wrote. The addresses, tags and lines are those of handled.c.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { coreLaunch, projectRoot } from '../../support/fixtures';
import { startSession } from '../../support/dap-session';
import { reportOf } from '../../support/stacks';

const findingOf = ({ findings = [] }, wanted) => findings.find(({ kind }) => kind === wanted);

describe('the first fault', () => {
  it('is found below the stack, where a handler that has returned left it', async () => {
    const { cause, signal } = await reportOf(coreLaunch('aarch64-handled-wild-r'));
    assert.equal(signal.code.name, 'SI_TKILL');
    assert.equal(cause.summary, 'A memory access failed in wild (handled.c:20): 0x12345678 is not mapped.');
  });

  it("gives the instruction that faulted, and not the handler's", async () => {
    const { cause, instruction, faultingThread } = await reportOf(coreLaunch('arm-handled-null-ia'));
    assert.deepEqual([cause.kind, findingOf(cause, 'first-fault').address], ['null-dereference', '0x18']);
    assert.equal(instruction.address, faultingThread.stack.frames[cause.frame].address);
    assert.match(instruction.text, /^ldr .*#0x18/);
  });

  it('is not one that the thread has recovered from', async () => {
    const { cause } = await reportOf(coreLaunch('aarch64-handled-recovered-a'));
    assert.deepEqual([cause.kind, findingOf(cause, 'first-fault')], ['abort', undefined]);
  });

  it('is in the exception box', async () => {
    const session = await startSession(coreLaunch('aarch64-handled-old_tag-ia'));
    const { description } = await session.request('exceptionInfo', { threadId: session.threadId });
    assert.match(
      description,
      /pointer's tag is 0x6, and the memory's is 0x3\.\nA handler caught the first signal, SIGSEGV/,
    );
  });
});

describe('memory tags', () => {
  for (const [core, address, tags] of [
    ['aarch64-handled-past_block', '0x70000054', { pointer: 3, memory: 9 }],
    ['aarch64-handled-old_tag-ia', '0x70000034', { pointer: 6, memory: 3 }],
  ]) {
    it(`are both given, with the block, in ${core}`, async () => {
      const found = findingOf((await reportOf(coreLaunch(core))).cause, 'memory-tag');
      assert.deepEqual([found.address, found.tags, found.block], [address, tags, { address: '0x70000020', size: 48 }]);
    });
  }

  it('are read in the console', () => {
    const { coreFile, sysroot } = coreLaunch('aarch64-handled-past_block');
    const commands = [
      'memory-tag print-allocation-tag 0x7000004f',
      'memory-tag print-logical-tag 0x0300000070000054',
      'memory-tag check 0x0900000070000060',
      'memory tag read 0x0300000070000040 +32',
      'memory-tag print-allocation-tag $sp',
    ];
    const args = [join(projectRoot, 'dist/corescope.js'), 'run', coreFile, '--sysroot', sysroot];
    const { stdout, stderr } = spawnSync(process.execPath, [...args, ...commands.flatMap((line) => ['-e', line])], {
      encoding: 'utf8',
    });
    assert.deepEqual(stdout.trimEnd().split('\n').slice(-6), [
      '0x3',
      '0x3',
      'The tags of 0x900000070000060 and of its memory match: 0x9.',
      "The pointer's tag is 0x3.",
      '[0x70000040, 0x70000050): 0x3',
      '[0x70000050, 0x70000060): 0x9 (mismatch)',
    ]);
    assert.match(stderr, /The core has no tag for 0xffff/);
  });
});
