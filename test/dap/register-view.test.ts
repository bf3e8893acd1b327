import assert from 'node:assert/strict';
import { allOfType } from '../unit/extension/snapshots';
import { vectorSheet } from '../../src/webviews/registers/sheets';
import { startSession } from '../support/dap-session';
import { coreLaunch } from '../support/fixtures';

async function snapshotOf(core, frame = undefined) {
  const session = await startSession(coreLaunch(core));
  const frameId = frame && (await session.frame(frame)).id;
  const snapshot = await session.request('corescope/registers', { threadId: session.threadId, frameId });
  return { session, snapshot };
}

describe('the request of the register view', () => {
  it('gives the instruction at the PC, with the registers that overlap its own', async () => {
    const { snapshot } = await snapshotOf('aarch64-saxpy');
    assert.deepEqual(snapshot.instruction, {
      text: 'st1w {z0.s}, p0, [x0]',
      registers: ['z0', 'p0', 'x0', 'v0'],
      elementSize: 4,
      predicate: 'p0',
    });
    assert.deepEqual([snapshot.vectorLength, snapshot.writable, snapshot.streaming], [512, false, undefined]);
  });

  // saxpy.c is unoptimised, and store_lanes has just loaded `active` and `sum`, with 13 lanes on, from the stack.
  it('names the variables of which registers hold copies, and takes their types', async () => {
    const { session, snapshot } = await snapshotOf('aarch64-saxpy');
    const [z0, p0] = ['z0', 'p0'].map((wanted) => snapshot.wide.find(({ name }) => name === wanted));
    assert.deepEqual(
      [z0.variables, p0.variables],
      [[{ name: 'sum', isCopy: true }], [{ name: 'active', isCopy: true }]],
    );
    assert.deepEqual(z0.reading, { size: 4, kind: 'float', from: 'variable', evidence: 'sum' });
    // The caller left its addend in z2.
    const { kind, from, evidence } = snapshot.wide.find(({ name }) => name === 'z2').reading;
    assert.deepEqual([kind, from, evidence], ['float', 'nearby', 'fmad z0.s, p0/m, z1.s, z2.s']);
    assert.deepEqual([snapshot.bank, snapshot.usesVectors, snapshot.place], ['z', true, 'saxpy.c:7']);
    assert.equal(await session.valueOf('active'), `{${'1, '.repeat(13)}0, 0, 0} (32-bit lanes)`);
    const lanes = await session.children(await session.evaluate('active'));
    assert.deepEqual([lanes.length, lanes[12].evaluateName, lanes[12].value], [16, 'active[48]', '1']);
  });

  it('finds no vectors in scalar code', async () => {
    assert.equal((await snapshotOf('x86_64-nullcall')).snapshot.usesVectors, false);
  });

  it('gives of a caller only the 64 bits of z8 that callees preserve', async () => {
    const { snapshot } = await snapshotOf('aarch64-sve-vl48', 'worker');
    const known = (wanted) => Buffer.from(snapshot.wide.find(({ name }) => name === wanted).bytes, 'base64').length;
    assert.deepEqual([snapshot.innermost, known('z7'), known('z8')], [false, 0, 8]);
  });

  it('tells streaming mode', async () => {
    assert.equal((await snapshotOf('sme-registers')).snapshot.streaming, true);
  });

  const banks = {
    'aarch64-sve-vl48': ['z', 'v'],
    'x86_64-avx512': ['zmm', 'xmm'],
    'arm-registers': ['q', 'd'],
    's390x-registers': ['v'],
  };
  for (const [core, names] of Object.entries(banks)) {
    it(`would write each lane of ${core} through the expression that reads it`, async () => {
      const { session, snapshot } = await snapshotOf(core);
      for (const bank of names) {
        for (const type of ['u8', 'u16', 'u32', 'u64']) {
          const stop = { snapshot: { ...snapshot, writable: true } };
          const row = vectorSheet(stop, allOfType(bank, type)).rows[5];
          const lane = Math.floor((row.count * 3) / 4);
          const [{ expression, value }] = row.assign(lane, row.cell(lane).text);
          assert.equal(BigInt((await session.valueOf(`${expression},x`)).split(' ')[0]), BigInt(value), expression);
        }
      }
    });
  }
});
