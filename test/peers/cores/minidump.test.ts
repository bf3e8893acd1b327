import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { startSession } from '../../support/dap-session';
import { corePath, fixture, scratchFile } from '../../support/fixtures';
import { compile, run } from '../support/tools';

const SOURCE = `#include <stdlib.h>
int calls = 3;
int compare(const void *a, const void *b) { int left = *(int *)a; calls++; return *(volatile int *)16 + left; }
int main(void) { int deck[2] = {52, 13}; qsort(deck, 2, 4, compare); }
`;

const OFFLINE = 'settings set symbols.enable-external-lookup false';

describe('a minidump that LLDB wrote', () => {
  for (const linking of ['-pie', '-no-pie']) {
    it(`has the stack and its variables, and no stale globals, with ${linking}`, async () => {
      const program = compile('gcc', ['-g', linking, scratchFile('sorted.c', SOURCE)]);
      const coreFile = join(dirname(program), 'saved');
      const save = `process save-core --plugin-name=minidump --style=stack ${coreFile}`;
      run('lldb-19', ['-b', '-o', OFFLINE, '-o', 'run', '-k', save, '-k', 'quit', program]);
      const session = await startSession({ coreFile, program });
      assert.equal(await session.place(), 'compare:3');
      assert.equal(await session.valueOf('left'), '52');
      assert.equal(await session.valueOf('deck[1]', 'main'), '13');
      assert.match(await session.valueOf('calls'), /not in the core/);
    });
  }

  it('has the registers of the AArch64 core that it was made from', async () => {
    const [core, program] = [corePath('aarch64-values'), fixture('sysroots/aarch64/app/values')];
    const coreFile = `${core}.dmp`;
    const save = `process save-core --plugin-name=minidump --style=full ${coreFile}`;
    run('lldb-19', ['-b', '-O', OFFLINE, '-c', core, program, '-o', save]);
    const [converted, original] = [
      await startSession({ coreFile, program }),
      await startSession({ coreFile: core, program }),
    ];
    assert.equal(await converted.place(), 'poke [inlined]:30');
    for (const name of ['$x0', '$x18', '$x29', '$x30', '$sp', '$cpsr'])
      assert.equal(await converted.valueOf(name), await original.valueOf(name), name);
  });
});
