import assert from 'node:assert/strict';
import { startSession } from '../../support/dap-session';
import { fixture } from '../../support/fixtures';
import { marksOf } from '../../support/marks';
import { compile } from '../support/tools';

const source = fixture('control/exceptions.cpp');
const line = marksOf(source);

for (const [compiler, ...flags] of [
  ['g++'],
  ['clang++-19', '-stdlib=libc++'],
  ['aarch64-linux-gnu-g++', '-Wl,-z,now'],
]) {
  describe(`C++ exceptions, from ${compiler}`, () => {
    let launch;
    before(
      () => (launch = { simulator: 'qemu', program: compile(compiler, ['-g', ...flags, source]), debugPaths: [] }),
    );
    const stopFor = (settings) =>
      startSession(launch, (fresh) => fresh.request('setExceptionBreakpoints', { filters: [], ...settings }));

    it('stop the program where they are thrown and caught', async () => {
      const session = await stopFor({ filters: ['cpp_throw', 'cpp_catch'] });
      assert.equal(session.stop.reason, 'exception');
      assert.equal((await session.frame('fail')).line, line('throw-int'));
      const seen = [session.stop.description];
      while (seen.length < 6) {
        await session.run('continue');
        seen.push(session.stop.description);
      }
      assert.deepEqual(seen, [
        'int is thrown',
        'int is caught',
        'shop::Empty is thrown: no pears',
        'shop::Empty is caught: no pears',
        'A C++ exception is thrown again',
        'shop::Empty is caught: no pears',
      ]);
    });

    it('are chosen by type, and Step Out goes from the throw to the handler', async () => {
      const session = await stopFor({ filterOptions: [{ filterId: 'cpp_throw', condition: 'long, Empty' }] });
      assert.equal((await session.frame('fail')).line, line('throw-class'));
      assert.match(await session.run('stepOut'), /^main:/);
    });

    it('do not end a step when another coroutine catches them', async () => {
      const session = await startSession(launch, (fresh) => fresh.breakAt(source, line('visit')));
      assert.equal(await session.run('next'), `visit:${line('visited')}`);
    });

    if (compiler.startsWith('aarch64')) {
      it('are stepped back over, from the handler to the call that threw', async () => {
        const session = await startSession({ ...launch, record: true }, (fresh) =>
          fresh.breakAt(source, line('caught')),
        );
        const places = [await session.run('stepBack'), await session.run('stepBack'), await session.run('stepBack')];
        assert.deepEqual(
          places,
          ['catch', 'call', 'first'].map((mark) => `main:${line(mark)}`),
        );
      });
    }
  });
}

describe('a Rust panic', () => {
  for (const strategy of ['unwind', 'abort']) {
    it(`stops the program before it can ${strategy}`, async () => {
      const program = compile('rustc', ['-g', `-Cpanic=${strategy}`, fixture('control/panics.rs')]);
      const session = await startSession({ simulator: 'qemu', program, debugPaths: [] }, (fresh) => {
        const filters = fresh.capabilities.exceptionBreakpointFilters.filter((filter) => filter.default);
        return fresh.request('setExceptionBreakpoints', { filters: filters.map(({ filter }) => filter) });
      });
      assert.equal(session.stop.description, 'The program panicked');
      assert.equal((await session.frame('panics::main')).line, 3);
    });
  }
});
