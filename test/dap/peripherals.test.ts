import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../support/dap-session';
import { fixture, projectRoot, scratchFile } from '../support/fixtures';
import { startStub } from '../support/mock-stub';

const svdFile = fixture('svd/chip.svd');

describe('peripherals behind a stub, whose every byte is 0x43', () => {
  let stub;
  let session;

  /** The reads and writes of the chip's registers since this was last called. */
  const accesses = () => stub.packets().filter((packet) => /^[mM]([123]0|4[012])[0-9a-f]{2},/.test(packet));
  const rows = async (...path) => (await session.request('corescope/peripherals', { path })).rows;

  beforeEach(async () => {
    // The stack is above the chip's registers, so that the search for callers does not cross them.
    const script = [[/^g$/, '0044f0ff'.padEnd(64, '0')]];
    stub = await startStub(join(projectRoot, 'test/unit/remote/mock-stub.mjs'), { script });
    session = await startSession({
      request: 'attach',
      remote: stub.remote,
      program: fixture('firmware/sieve.elf'),
      svdFile,
    });
    assert.deepEqual(accesses(), []);
  });
  afterEach(() => stub.stop());

  it('reads a register once for each expression, at its width, past the cache', async () => {
    assert.equal(await session.valueOf('$UART0.CTRL'), '0x43434343 [TXEN PARITY=Invalid RXPARITY=Forced]');
    assert.equal(await session.valueOf('$UART0.CTRL.RXPARITY'), '4 (Forced)');
    assert.equal(await session.valueOf('$DMA.CH[1].COUNT + 1'), '17220');
    assert.deepEqual(accesses(), ['m1004,4', 'm1004,4', 'm3032,2']);
  });

  it('reads what reading changes only when an expression names it', async () => {
    const NOT_READ = '<not read: reading changes it>';
    for (const name of ['$UART0.DATA', '$UART0.DIVISOR', '$UART0.ERRORS.COUNT', '$DMA.CH[0].FIFO[1]'])
      assert.equal((await session.evaluate(name, 0, 'hover')).result, NOT_READ);
    await assert.rejects(session.evaluate('$UART0.DATA + 1', 0, 'hover'), /not read/);
    const members = await session.children(await session.evaluate('$UART0', 0, 'repl'));
    assert.deepEqual(
      members.map(({ value }) => value.replace(/ \[.*/, '')),
      [NOT_READ, NOT_READ, '0x43434343', '0x4343', '<write-only>', NOT_READ],
    );
    await session.children(await session.evaluate('$DMA.CH[0].FIFO'));
    await session.request('completions', { text: '$UART0.DATA.', column: 13 });
    assert.deepEqual(new Set(accesses()), new Set(['m1004,4', 'm1008,2']));

    const data = await session.evaluate('$UART0.DATA', 0, 'repl');
    assert.deepEqual(
      (await session.children(data)).map(({ value }) => value),
      ['3', '4'],
    );
    assert.equal(await session.valueOf('$DMA.CH[0].FIFO[1]'), '0x4343');
    assert.equal(await session.valueOf('$UART0.COMMAND'), '<write-only>');
    assert.equal(await session.valueOf('$UART0.CTRL.FLUSH'), '<write-only>');
    assert.deepEqual(accesses(), ['m1000,1', 'm301c,2']);
  });

  it('writes a field without disturbing its neighbours', async () => {
    const written = async (expression, value) => {
      await session.request('setExpression', { expression, value });
      return accesses();
    };
    // DONE and LOST are set, and stay so. NOISE is clear, and is written as 1.
    assert.deepEqual(await written('$UART0.FLAGS.MASK', '9'), ['m1008,2', 'M1008,2:9443', 'm1008,2']);
    assert.deepEqual(await written('$UART0.CTRL.PARITY', '2'), ['m1004,4', 'M1004,4:45424343', 'm1004,4']);
    assert.deepEqual(await written('$UART0.COMMAND.STOP', '1'), ['M100c,4:02000000']);
    assert.deepEqual(await written('$UART0.DATA', "'a'"), ['M1000,1:61']);
    await session.evaluate('$UART0.DATA = 1', 0, 'repl');
    assert.deepEqual(accesses(), ['M1000,1:01']);
    assert.equal((await session.evaluate('$PB.DOUT.PIN7 |= 2', 0, 'repl')).result, '3');
  });

  it('refuses a write that cannot be made as asked', async () => {
    await assert.rejects(session.evaluate('$UART0.FLAGS.BUSY = 1'), /BUSY is read-only/);
    await assert.rejects(session.evaluate('$UART0.ERRORS = 1'), /read-only/);
    await assert.rejects(session.evaluate('$UART0.CTRL.TXEN = 2'), /does not fit in TXEN/);
    await assert.rejects(session.evaluate('$UART0.DATA.LOW = 1'), /reading changes it/);
    await assert.rejects(session.evaluate('$UART0.CTRL = 1', 0, 'hover'), /Nothing can be assigned/);
    assert.deepEqual(accesses(), []);
  });

  it('completes and corrects names, and tells a port from a register of the CPU', async () => {
    const labels = async (text) =>
      (await session.request('completions', { text, column: text.length + 1 })).targets.map(({ label }) => label);
    assert.deepEqual(await labels('$UA'), ['$UART0', '$UART1']);
    assert.deepEqual(await labels('$UART1.CT'), ['CTRL', 'CTRL2']);
    assert.deepEqual(await labels('p $DMA.CH[0].'), ['COUNT', 'FIFO']);
    assert.deepEqual(await labels('$UART1.CTRL.T'), ['TXEN']);
    await assert.rejects(session.evaluate('$UART0.CTLR'), /Did you mean "CTRL"/);
    await assert.rejects(session.evaluate('$DMA.CH[2]'), /outside its 2 elements/);
    assert.match(await session.valueOf('&$PC.DOUT'), /^0x4204/);
    assert.match(await session.valueOf('$pc'), /^0x4400/);
  });

  it('gives the view only what it shows', async () => {
    assert.deepEqual(
      (await rows()).map(({ name }) => name),
      ['DMA', 'PA', 'PB', 'PC', 'UART0', 'UART1'],
    );
    assert.deepEqual(accesses(), []);
    const [data, , control] = await rows('UART1');
    assert.deepEqual(accesses(), ['m2004,4', 'm2008,2', 'm2014,4']);
    assert.deepEqual([data.value, data.isReadOnRequest], [undefined, true]);
    const { expression, place, choices } = control.fields[1];
    assert.deepEqual(
      [expression, place, choices.map(({ value }) => value)],
      ['$UART1.CTRL.PARITY', '[3:1]', ['0', '2', '4']],
    );
    assert.equal((await session.request('corescope/readPeripheral', { path: ['UART1', 'DATA'] })).value, '0x43');
    assert.deepEqual(accesses(), ['m2000,1']);
    assert.equal((await rows('DMA', 'CH', '[1]'))[0].expression, '$DMA.CH[1].COUNT');
  });
});

describe('peripherals in a dump', () => {
  const example = (name) => join(projectRoot, 'examples/cortex-m', name);
  const dump = (more, ...images) =>
    startSession({
      program: example('firmware.elf'),
      regsets: [example('hardfault.regset')],
      memoryImages: [{ file: example('ram.bin'), address: '0x20000000' }, ...images],
      ...more,
    });

  it('shows those that it holds, whatever reading would have done', async () => {
    const session = await dump(
      { svdFile },
      { file: scratchFile('uart.bin', Buffer.from([7, 0, 0, 0, 5, 0, 0, 0])), address: '0x2000' },
    );
    assert.equal(await session.valueOf('$UART1.CTRL.PARITY'), '2 (Even)');
    assert.equal((await session.evaluate('$UART1.DATA.LOW', 0, 'hover')).result, '7');
    assert.equal(await session.valueOf('$UART1.FLAGS'), '<not in the core: 0x2008>');
    await assert.rejects(session.evaluate('$UART1.CTRL.TXEN = 0'), /cannot be changed/);
  });

  it("has a Cortex-M's own with no file, and with a broken one", async () => {
    const status = { file: scratchFile('cfsr.bin', Buffer.from([0, 0x82, 0, 0])), address: '0xe000ed28' };
    const session = await dump({ svdFile: scratchFile('bad.svd', '<device>\n<name>\n</device>') }, status);
    assert.equal(await session.valueOf('$SCB.CFSR'), '0x00008200 [PRECISERR BFARVALID]');
    assert.match(session.output, /bad.svd: .*line 3/);
  });
});
