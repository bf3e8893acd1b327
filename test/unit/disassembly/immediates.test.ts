import assert from 'node:assert/strict';
import { inIntelSyntax, withSignedImmediates } from '../../../adapter/disassembly/immediates';

describe('negative immediates', () => {
  it('are written with their sign', () => {
    assert.equal(withSignedImmediates('mov x0, #0xfffffffffffffffd'), 'mov x0, #-3');
    assert.equal(withSignedImmediates('mov w0, #0xffffff00'), 'mov w0, #-0x100');
    assert.equal(withSignedImmediates('movq $18446744073709551613, -0x10(%rbp)'), 'movq $-3, -0x10(%rbp)');
    assert.equal(withSignedImmediates('movl $0xffffffff, (%rax)'), 'movl $-1, (%rax)');
    assert.equal(inIntelSyntax('mov rax, 0xfffffffffffffffd', 'movq $-3, %rax'), 'mov rax, -3');
  });

  it('are not seen in masks, addresses, or positive numbers of 64 bits', () => {
    const plain = [
      'and x0, x1, #0xfffffffffffffff0',
      'mov x0, #0xfffffffd',
      'movabsq $0xffffffff, %rax',
      'movq $0xffffffff81000000, %rax',
      'b #0xfffffff0',
    ];
    assert.deepEqual(plain.map(withSignedImmediates), plain);
  });
});
