import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DapSession } from '../../support/dap-session';
import { compile, crash } from '../support/tools';

describe('the frame that VS Code opens, when the crash is in the C++ library', () => {
  const sysroot = '/usr/aarch64-linux-gnu';
  let program;
  before(() => {
    program = compile('aarch64-linux-gnu-g++', ['-g', join(__dirname, 'landing.cpp')]);
  });

  for (const name of ['out_of_range', 'null_map', 'interrupted', 'far_above']) {
    it(`is ${name}`, async () => {
      const coreFile = crash('qemu-aarch64', ['-L', sysroot, program, name]);
      const session = new DapSession();
      await session.request('initialize', { adapterID: 'corescope', clientID: 'vscode' });
      await session.request('launch', { coreFile, program, sysroot });
      await session.request('configurationDone');
      const { threadId } = await session.stopped();
      const page = async (startFrame, levels) =>
        (await session.request('stackTrace', { threadId, startFrame, levels })).stackFrames;
      const frames = [...(await page(0, 1)), ...(await page(1, 19))];
      const level = frames.findIndex(({ presentationHint }) => presentationHint !== 'subtle');
      assert.equal(frames[level]?.name, name);
      for (const { source } of frames.slice(0, level)) assert.ok(!source || source.presentationHint === 'deemphasize');
    });
  }
});
