// The pointers are those of stale.cpp.
import assert from 'node:assert/strict';
import { fixture } from '../../support/fixtures';
import { reportOf } from '../../support/stacks';
import { recorder } from '../support/recorded-crash';

const STALE = {
  freed_call: 'job',
  freed_member: 'queue->first',
  freed_object: 'shape',
  freed_to_bin: 'large',
  freed_to_top: 'large',
  in_use: undefined,
  read_before: undefined,
};

describe('A use after free', () => {
  for (const build of [{}, { flags: ['-O2'] }, { cpu: 'aarch64' }]) {
    it(`is named, and no other fault is called one, in ${JSON.stringify(build)}`, async () => {
      const record = recorder(fixture('programs/stale.cpp'), { compiler: 'g++', ...build });
      const found = {};
      for (const name of Object.keys(STALE)) {
        const { cause } = await reportOf(record(name).launch);
        found[name] = cause.findings?.find(({ kind }) => kind === 'use-after-free')?.expression;
        assert.equal(/use after free/.test(cause.summary), found[name] !== undefined);
      }
      assert.deepEqual(found, STALE);
    });
  }
});

// The bytes that glibc leaves in a freed block are random, so half of such pointers lose their top byte.
describe('A call through a pointer with a tag', () => {
  it('names the pointer', async () => {
    const { cause } = await reportOf(recorder(fixture('programs/tagged-call.c'), { cpu: 'aarch64' })('').launch);
    assert.match(cause.summary, /`job\.done` points to 0x(5a)?12345678abcde0/);
  });
});
