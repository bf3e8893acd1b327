import assert from 'node:assert/strict';
import { UserError } from '../../../adapter/base/errors';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { ThreadStacks } from '../../../adapter/threads/thread-stacks';
import { InterpretedFrame } from '../../../adapter/unwind/interpreted-frame';
import { openFixture } from '../../support/cores';

describe('the list of runtimes', () => {
  function stacksWith(reader, isIn = () => true) {
    const { dump } = openFixture('aarch64-threads');
    const reporter = new CollectingReporter();
    const stacks = new ThreadStacks(dump, reporter, [{ keeps: 'Tasks', isIn, open: () => reader }]);
    return { dump, stacks, reporter };
  }

  it('adds tasks, which have stacks and cannot be moved', () => {
    const threads = (known) => [
      ...known,
      { id: 7, name: 'idle', isSwitchedOut: true, registers: () => known[0].registers() },
    ];
    const { dump, stacks } = stacksWith({ threads });
    assert.equal(stacks.threads().length, dump.threads().length + 1);
    assert.equal(stacks.of(7).top.pc, stacks.of(dump.threads()[0].id).top.pc);
    assert.throws(() => stacks.requireOnCpu(7), /idle is not running/);
  });

  it('asks nothing of a runtime that the target lacks', () => {
    const { dump, stacks } = stacksWith({ threads: () => assert.fail('it was asked') }, () => false);
    assert.deepEqual(stacks.threads(), dump.threads());
  });

  it("keeps the target's own threads when a runtime fails, and says why once", () => {
    const threads = () => {
      throw new UserError('The list is damaged.');
    };
    const { dump, stacks, reporter } = stacksWith({ threads });
    assert.deepEqual(stacks.threads(), dump.threads());
    stacks.reset();
    stacks.threads();
    assert.deepEqual([...reporter.warnings], ['Tasks cannot be listed: The list is damaged.']);
  });

  it('lists an interpreted frame above the one that runs it, and hides it from stepping', () => {
    const framesRunBy = (native) => (native.isInnermost ? [new InterpretedFrame(native, 1n, { name: 'script' })] : []);
    const { dump, stacks } = stacksWith({ framesRunBy });
    const { id } = dump.faultingThread;
    const native = stacks.whole(id).frames();
    const [first, second] = stacks.of(id).frames();
    assert.deepEqual([first.name, first.pc, second], ['script', native[0].pc, native[0]]);
    assert.equal(stacks.of(id).top, native[0]);
    assert.ok(!native.some((frame) => frame instanceof InterpretedFrame));
  });
});
