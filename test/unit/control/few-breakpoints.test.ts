// Run control on a target that, like flash, has only a few breakpoints. Lines follow from fixtures/control/stepping.c.
import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { Breakpoints } from '../../../adapter/control/breakpoints';
import { exceptionFiltersOf } from '../../../adapter/control/exception-filters';
import { RunControl } from '../../../adapter/control/run-control';
import { openLive } from '../../../adapter/session/open-live';
import { fixture } from '../../support/fixtures';
import { marksOf } from '../../support/marks';

const path = fixture('control/stepping.c');
const line = marksOf(path);

class Board {
  printed = [];

  async open(slots) {
    const launch = {
      simulator: 'msp430',
      program: fixture('control/stepping.elf'),
      sourceMap: [['/build/src', fixture('control')]],
    };
    this.session = await openLive(launch, new CollectingReporter(), () => {});
    const { target } = this.session;
    const set = target.setBreakpoints.bind(target);
    target.setBreakpoints = (addresses) => [
      ...set(new Set([...addresses].slice(0, slots))),
      ...[...addresses].slice(slots),
    ];
    this.control = new RunControl(this.session, new Breakpoints(), {
      halted: (halt) => this.resolve(halt),
      failed: (error) => this.printed.push(error),
      print: (text) => this.printed.push(text),
      breakpointChanged() {},
    });
    return this;
  }

  breakAt(...locations) {
    const { control } = this;
    const breakpoints = control.breakpoints.code.replace(
      '',
      locations.map((location) => ({ location })),
      control,
    );
    control.arm();
    return breakpoints;
  }

  async run(command) {
    this.halt = await new Promise((resolve) => {
      this.resolve = resolve;
      this.control.prepare(command, 1, false)();
    });
    return this.session.stacks.of(1).top.position.line;
  }
}

const at = (mark) => ({ kind: 'line', path, line: line(mark) });

describe('run control, with one breakpoint', () => {
  let board;
  beforeEach(async () => (board = await new Board().open(1)));
  afterEach(() => board.session.close());

  it('steps over calls by instruction when it is in use, in both directions, and says so once', async () => {
    board.breakAt(at('main-sum'));
    await board.run('continue');
    assert.equal(await board.run('stepOver'), line('main-sum') + 1);
    assert.equal(await board.run('stepBack'), line('main-sum'));
    await board.run('stepIn');
    assert.equal(await board.run('stepOut'), line('main-sum'));
    assert.equal(board.printed.length, 1);
    assert.match(board.printed[0], /no breakpoint to spare/);
  });

  it("gives it to a filter of the target's own, which may let the thread pass", async () => {
    const { target } = board.session;
    let entries = 0;
    target.exceptionFilters = [
      {
        id: 'third',
        label: 'Third call',
        addresses: ({ modules }) => [modules.symbolNamed('depth_sum').address],
        describe: () => (++entries === 3 ? { description: 'Three deep' } : undefined),
      },
    ];
    board.breakAt({ kind: 'exception', filter: exceptionFiltersOf(target).at(-1), names: [] });
    await board.run('continue');
    assert.deepEqual([board.halt.reason, board.halt.description], ['exception', 'Three deep']);
    assert.equal(
      board.session.stacks
        .of(1)
        .frames()
        .filter(({ name }) => name === 'depth_sum').length,
      3,
    );
  });
});
