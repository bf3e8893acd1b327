import assert from 'node:assert/strict';
import { WarningDigest } from '../../../src/debug/warning-digest';

const output = (text, category = 'console') => ({ event: 'output', body: { category, output: `${text}\n` } });
const missing = (path, isUserCode) => ({
  event: 'module',
  body: { module: { path, isUserCode, symbolStatus: 'File not found' } },
});

function digestOf(...messages) {
  const digest = new WarningDigest();
  for (const message of messages) digest.note(message);
  return digest;
}

describe("the notification of a session's warnings", () => {
  it('gives the first, counts the rest, and gives none twice', () => {
    const digest = digestOf(output('Warning: One.'), output('Warning: Two.'));
    assert.deepEqual([digest.take(), digest.take()], ['One. (And 1 more.)', undefined]);
  });

  it('leaves out a missing library, but not a missing program', () => {
    const warnings = [output('Warning: Cannot find /lib/libc.so.6.'), output('Warning: Cannot find /app.')];
    const digest = digestOf(...warnings, missing('/lib/libc.so.6', false), missing('/app', true));
    assert.equal(digest.take(), 'Cannot find /app.');
  });

  it("leaves out the program's own output", () =>
    assert.equal(digestOf(output('Warning: low fuel', 'stdout')).take(), undefined));
});
