import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { Modules } from '../../../adapter/symbols/modules';

describe('the module at an address', () => {
  it('is found on both sides of a vDSO that lies in its gap', () => {
    const reporter = new CollectingReporter();
    const modules = new Modules(new FileFinder({}, reporter), reporter);
    const add = (path, start, end) =>
      modules.add({ path, start, end, bias: start, isProgram: false, status: 'missing' });
    add('ld.so', 0x1000n, 0x9000n);
    add('[vdso]', 0x4000n, 0x5000n);
    const names = [0xfffn, 0x1000n, 0x4000n, 0x8fffn, 0x9000n].map((address) => modules.at(address)?.name);
    assert.deepEqual(names, [undefined, 'ld.so', '[vdso]', 'ld.so', undefined]);
  });
});
