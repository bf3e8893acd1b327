// Opening cores over DAP. Expected values are from fixtures/programs, and addresses and ids from GDB.
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { DapSession, startSession } from '../support/dap-session';
import { coreBytes, coreLaunch, fixture, scratchFile } from '../support/fixtures';

const eventsNamed = (session, name) => session.events.filter(({ event }) => event === name).map(({ body }) => body);

describe('a core file over DAP', () => {
  it('announces the process, its modules and its threads, and stops on the fault', async () => {
    const session = await startSession(coreLaunch('x86_64-threads'));
    const { threads } = await session.request('threads');
    assert.equal(threads.length, 5);
    assert.deepEqual(
      eventsNamed(session, 'thread').map(({ threadId }) => threadId),
      threads.map(({ id }) => id),
    );
    assert.equal(eventsNamed(session, 'process')[0].systemProcessId, session.threadId);
    assert.equal(eventsNamed(session, 'module')[0].module.name, 'faults');
    assert.deepEqual([session.stop.reason, session.stop.description], ['exception', 'SIGSEGV (Segmentation fault)']);
    const { exceptionId, description } = await session.request('exceptionInfo', { threadId: session.threadId });
    assert.equal(exceptionId, 'SIGSEGV');
    assert.match(description, /null pointer.*write_null.*\n[^]*SEGV_MAPERR.*address 0x0$/);
  });

  it('says of each module what was found', async () => {
    const session = await startSession(coreLaunch('x86_64-threads'));
    const status = new Map(
      (await session.request('modules')).modules.map((module) => [module.name, module.symbolStatus]),
    );
    assert.deepEqual([status.get('faults'), status.get('libc.so.6')], ['Debug information found', 'File not found']);
    assert.match(session.output, /Warning: .*libc\.so\.6/);
  });

  it('opens mapped sources, and keeps the name and line of those that are not here', async () => {
    const mapped = await (await startSession(coreLaunch('aarch64-values'))).frame();
    assert.deepEqual(
      [mapped.name, mapped.source.path, mapped.line],
      ['poke [inlined]', fixture('programs/values.c'), 30],
    );
    const session = await startSession({ ...coreLaunch('aarch64-values'), sourceMap: {} });
    const unmapped = await session.frame();
    const { content } = await session.request('source', { sourceReference: unmapped.source.sourceReference });
    assert.match(content, /^\/build\/src\/values\.c is not on this machine/);
    assert.deepEqual([unmapped.source.name, unmapped.source.path, unmapped.line], ['values.c', undefined, 30]);
  });

  it('counts lines and writes paths as the client does', async () => {
    const session = new DapSession();
    await session.request('initialize', { adapterID: 'corescope', linesStartAt1: false, pathFormat: 'uri' });
    await session.request('configurationDone');
    await session.request('attach', coreLaunch('aarch64-values'));
    await session.stopped();
    const { source, line } = await session.frame();
    assert.deepEqual([source.path, line], [pathToFileURL(fixture('programs/values.c')).href, 29]);
  });

  it('pages a deep stack, and gives its total only at the end', async () => {
    const session = await startSession(coreLaunch('x86_64-overflow'));
    const page = (startFrame, levels) =>
      session.request('stackTrace', { threadId: session.threadId, startFrame, levels });
    const first = await page(0, 20);
    assert.deepEqual([first.stackFrames.length, first.totalFrames], [20, undefined]);
    const rest = await page(20, 0);
    assert.ok(rest.totalFrames > 20_000);
    assert.equal(rest.stackFrames.length + 20, rest.totalFrames);
    assert.equal(rest.stackFrames.at(-1).name, 'main');
  });

  it('ends a stack that it cannot follow with the reason', async () => {
    const bytes = coreBytes('aarch64-values');
    const coreFile = scratchFile('cut.core', bytes.subarray(0, bytes.length / 2));
    const session = await startSession({ ...coreLaunch('aarch64-values'), coreFile });
    const last = (await session.frames()).at(-1);
    assert.match(last.name, /^The stack ends here: /);
    assert.deepEqual((await session.request('scopes', { frameId: last.id })).scopes, []);
  });

  it('refuses to run or to change a core, and stays usable', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    for (const command of ['continue', 'next', 'stepIn', 'stepOut', 'stepBack']) {
      await assert.rejects(session.request(command, { threadId: session.threadId }), /cannot continue or step/);
      assert.equal((await session.stopped()).reason, 'exception');
    }
    await assert.rejects(session.request('setExpression', { expression: 'big', value: '1' }), /cannot be changed/);
    assert.equal((await session.breakAt(fixture('programs/values.c'), 30))[0].verified, false);
    assert.equal(eventsNamed(session, 'capabilities')[0].capabilities.supportsStepBack, false);
    assert.equal(await session.valueOf('value'), '54');
  });

  it('gives lanes an evaluateName that evaluates, and pages them', async () => {
    const session = await startSession(coreLaunch('aarch64-sve-vl256', 'aarch64'));
    const lanes = await session.evaluate('$z5.s.u');
    assert.equal(lanes.indexedVariables, 64);
    const page = await session.children(lanes, { filter: 'indexed', start: 60, count: 2 });
    assert.deepEqual(
      page.map(({ name, value }) => [name, Number(value)]),
      [
        ['[60]', 0x5003c],
        ['[61]', 0x5003d],
      ],
    );
    assert.equal(Number(await session.valueOf(page[1].evaluateName)), 0x5003d);
  });

  it('shows hex on request', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    await session.request('corescope/setFormat', { hex: true });
    assert.deepEqual((await session.event('invalidated')).areas, ['variables']);
    assert.equal(Number(await session.valueOf('value')), 54);
    assert.match(await session.valueOf('value'), /^0x/);
    assert.equal((await session.request('evaluate', { expression: 'value', format: { hex: false } })).result, '54');
  });

  it('completes in the console, and points at an error there', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    const { targets } = await session.request('completions', { text: 'first.fl + 1', column: 9 });
    assert.deepEqual(
      targets.map(({ label, length }) => [label, length]),
      [['flags', 2]],
    );
    await assert.rejects(session.evaluate('first.absent', 0, 'repl'), /first\.absent\n +\^/);
  });

  it("takes GDB's print in the console", async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    assert.equal((await session.evaluate('p value', 0, 'repl')).result, '54');
    assert.match((await session.evaluate('p/x value', 0, 'repl')).result, /^0x0*36$/);
  });

  it('reads memory, and says how much is missing', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    const { memoryReference } = await session.evaluate('greeting');
    const { data } = await session.request('readMemory', { memoryReference, offset: 7, count: 4 });
    assert.equal(Buffer.from(data, 'base64').toString(), 'core');
    const hole = await session.request('readMemory', { memoryReference: '0x10', count: 10_000 });
    assert.deepEqual([hole.data, hole.unreadableBytes], ['', 10_000]);
    await assert.rejects(session.request('readMemory', { memoryReference: 'main', count: 1 }), /not an address/);
  });

  it('disassembles around the fault', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    const memoryReference = (await session.frame()).instructionPointerReference;
    const { instructions } = await session.request('disassemble', {
      memoryReference,
      instructionOffset: -50,
      instructionCount: 60,
    });
    assert.equal(instructions.length, 60);
    const { address, instruction, line } = instructions[50];
    assert.deepEqual([BigInt(address), instruction.slice(0, 3), line], [BigInt(memoryReference), 'str', 30]);
    assert.ok(instructions.some(({ symbol }) => symbol === 'compare'));
  });
});

describe('the adapter', () => {
  it('names the file and the cause when a launch fails', async () => {
    await assert.rejects(new DapSession().start({ coreFile: fixture('absent.core') }), /absent\.core.*no such file/);
    await assert.rejects(new DapSession().start({}), /names nothing to debug/);
  });

  it('survives requests that make no sense', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    session.process.stdin.write('Content-Length: 5\r\n\r\n{oops');
    await assert.rejects(session.request('constructor'), /has no request/);
    await assert.rejects(session.request('stackTrace', { threadId: 1 << 30 }), /no thread/);
    await assert.rejects(session.request('variables', { variablesReference: 99_999 }), /earlier stop/);
    assert.equal(await session.valueOf('value'), '54');
  });

  it('shows the progress of long work, and cancels it', async () => {
    const zeros = gzipSync(Buffer.alloc(16 << 20));
    const coreFile = scratchFile(
      'core.gz',
      Buffer.concat([gzipSync(coreBytes('aarch64-values')), ...Array(1000).fill(zeros)]),
    );
    const session = new DapSession();
    const launch = assert.rejects(session.start({ coreFile }), /^Error: cancelled$/);
    const { progressId, cancellable } = await session.event('progressStart');
    assert.ok(cancellable);
    await Promise.all([session.request('cancel', { progressId }), launch]);
    assert.equal((await session.event('progressEnd')).progressId, progressId);
  });

  it('drops a request that is cancelled before its turn', async () => {
    const session = await startSession(coreLaunch('aarch64-values'));
    session.process.stdin.cork();
    const withdrawn = assert.rejects(session.request('threads'), /^Error: cancelled$/);
    const cancelled = session.request('cancel', { requestId: session.lastSeq });
    session.process.stdin.uncork();
    await Promise.all([withdrawn, cancelled]);
  });
});
