// The lanes are those of lanes.c. Its AVX-512 cases need such a CPU, so the unit tests have their instructions.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startSession } from '../../../support/dap-session';
import { compile } from '../../support/tools';
import { crasher, findingOf } from './trial';

const source = join(__dirname, 'lanes.c');

describe('a vector access that faults', () => {
  it("has its lane named in a core of AVX2's gather, and its misalignment in one of SSE's load", async () => {
    const causeOf = crasher('x86-64', 'gcc', ['-O2', source]);
    const { lane } = findingOf(await causeOf('narrow_gather_5'), 'lane');
    assert.deepEqual([lane.index, lane.bytes, lane.isActive], [5, 4, true]);
    assert.match((await causeOf('misaligned')).summary, /misaligned .* 0x\w+004 is not a multiple of 16/);
  });

  describe('in SVE', () => {
    let program;
    before(() => {
      program = compile('aarch64-linux-gnu-gcc', ['-g', '-O2', '-static', '-march=armv8-a+sve', source]);
    });

    for (const name of ['load_3', 'store_3', 'gather_5']) {
      it(`has its lane named and marked in ${name}`, async () => {
        const index = Number(name.at(-1));
        const session = await startSession({ simulator: 'qemu', program, args: [name], vectorLength: 512 });
        const { threadId } = session;
        const { description } = await session.request('exceptionInfo', { threadId });
        const pattern = new RegExp(`Lane ${index} of \`(z\\d+)\` faulted, and \`p\\d+\` allowed it`);
        assert.match(description, pattern);
        const { wide } = await session.request('corescope/registers', { threadId });
        const marked = wide.find((register) => register.name === pattern.exec(description)[1]);
        assert.deepEqual(marked.faultingLane, { offset: index * 4, size: 4 });
      });
    }
  });
});
