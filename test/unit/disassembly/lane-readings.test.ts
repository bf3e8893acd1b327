import assert from 'node:assert/strict';
import { cpus } from '../../../adapter/arch/cpus';
import { NearbyCode } from '../../../adapter/dap/views/lanes/nearby-code';

const architectureNamed = (cpu) => cpus.find(({ name }) => name === cpu).architecture();

/** Instructions parted by `;`, of which the one at the PC starts with `>`. */
function codeOf(cpu, listing) {
  const { instructions, core } = architectureNamed(cpu);
  const description = core.fullest();
  const lines = listing.split('; ');
  const steps = lines
    .map((line) => line.replace('>', ''))
    .map((text) => ({ text, ...instructions.vectorUse(text, description).flow }));
  return new NearbyCode(
    description,
    steps,
    lines.findIndex((line) => line.startsWith('>')),
  );
}

const spelled = (reading) => (reading ? `${reading.kind?.[0] ?? 'x'}${reading.size * 8}` : 'none');

// The types are those that each architecture's manual gives the operands.
describe('the type that the code around the PC gives a register', () => {
  const cases = {
    aarch64: [
      ['>scvtf z0.s, p0/m, z1.s', 'z0:f32 z1:s32 p0:x32 z2:none'],
      ['>fcvtzu v0.2d, v1.2d', 'z0:u64 v1:f64'],
      ['>umull v0.4s, v1.4h, v2.4h', 'v0:u32 v1:u16'],
      ['>fcmgt v0.4s, v1.4s, v2.4s', 'v0:x32 v1:f32'],
      ['>ld1d {z0.d}, p0/z, [x0, z1.d, lsl #3]; fadd z2.d, z0.d, z0.d', 'z0:f64 z1:none z2:none'],
      ['fmul z0.s, p1/m, z0.s, z1.s; mov z4.d, z0.d; mov z0.d, z9.d; >nop', 'z4:f32 z0:none'],
      ['>nop; mov z1.d, z4.d; fadd z0.h, p0/m, z0.h, z1.h', 'z4:f16 z1:none'],
      ['fadd z0.s, z1.s, z2.s; >st1w {z0.s}, p0, [x0]', 'z0:f32'],
      ['fadd z0.s, z1.s, z2.s; ld1w {z0.s}, p0/z, [x0]; >st1w {z0.s}, p0, [x1]', 'z0:x32'],
      ['fadd z0.d, z1.d, z2.d; >st1b {z0.b}, p0, [x0]', 'z0:x8'],
      ['movi v0.2d, #0000000000000000; >ldp q1, q2, [x0]; fmla v0.4s, v1.4s, v2.4s', 'v0:f32 v1:f32 v2:f32'],
      ['whilelt p0.h, w0, w1; mov p2.b, p0.b; ptrue p0.b; >nop', 'p2:x16 p0:none'],
    ],
    x86_64: [
      ['>vcvtdq2pd %xmm1, %ymm0', 'ymm0:f64 zmm1:s32'],
      ['>vpmovzxbw %xmm1, %ymm0', 'ymm0:u16 ymm1:u8'],
      ['>vpmaddwd %ymm2, %ymm1, %ymm0', 'ymm0:s32 ymm1:s16'],
      ['vaddpd %xmm2, %xmm1, %xmm0; >vshufps $0xdd, %xmm0, %xmm0, %xmm5', 'xmm0:f64'],
      ['>vpcmpeqb (%rdi), %ymm16, %k0', 'ymm16:x8'],
      ['>vpminud %ymm2, %ymm1, %ymm0', 'ymm0:u32'],
      ['>vcmpltpd %zmm1, %zmm0, %k1', 'k1:x64 zmm1:f64'],
      ['vpaddw %ymm2, %ymm1, %ymm0; vmovaps %ymm0, %ymm3; >vmovups %ymm3, (%rax)', 'ymm3:s16'],
      ['vmulpd %ymm2, %ymm1, %ymm0; vxorps %xmm0, %xmm0, %xmm0; >nop; vfmadd231ps %ymm1, %ymm2, %ymm0', 'ymm0:f32'],
      ['>movups (%rax), %xmm0; addpd %xmm1, %xmm0', 'xmm0:f64'],
      ['vaddps %ymm2, %ymm1, %ymm0; >vextractf128 $1, %ymm0, %xmm5', 'xmm5:f32'],
    ],
    arm: [
      ['>vcvt.f32.u32 q0, q1', 'q0:f32 q1:u32'],
      ['>vmull.s16 q0, d4, d5', 'q0:s32 d4:s16'],
      ['>vld1.32 {d16, d17}, [r0]; vadd.f32 q8, q8, q9', 'q8:f32'],
    ],
    ppc64le: [['xvadddp vs0, vs1, vs2; >stxvd2x vs0, 0, r3', 'vs0:f64']],
    s390x: [['>vl %v1, 0(%r2); vaf %v0, %v1, %v2', 'v1:s32']],
  };
  for (const [cpu, listings] of Object.entries(cases)) {
    for (const [listing, expected] of listings) {
      it(listing, () => {
        const code = codeOf(cpu, listing);
        const names = expected.split(' ').map((pair) => pair.split(':')[0]);
        assert.equal(names.map((name) => `${name}:${spelled(code.readingOf(name))}`).join(' '), expected);
      });
    }
  }
});

describe('the vectors of a function', () => {
  it('are as wide as those of the nearest instruction that has lanes', () => {
    const widest = (cpu, listing) => codeOf(cpu, listing).nearestVector.name;
    assert.equal(widest('x86_64', '>vaddps %ymm2, %ymm1, %ymm0; vaddps %zmm2, %zmm1, %zmm0'), 'ymm2');
    assert.equal(widest('x86_64', '>vaddss %xmm2, %xmm1, %xmm0; nop; vbroadcastss %xmm0, %ymm4'), 'ymm4');
    assert.equal(widest('aarch64', 'fadd v0.4s, v1.4s, v2.4s; >fadd s0, s1, s2'), 'v0');
  });

  it('do not count when they only copy memory or hold single numbers', () => {
    const computes = (cpu, listing) => codeOf(cpu, listing).computesOnLanes;
    assert.ok(computes('x86_64', '>pushq %rbp; addps %xmm1, %xmm0'));
    assert.ok(computes('aarch64', '>nop; st1w {z0.s}, p0, [x0]'));
    assert.ok(
      !computes('x86_64', 'pxor %xmm0, %xmm0; movups %xmm0, (%rax); >addsd %xmm1, %xmm0; cvtsi2sdl %eax, %xmm0'),
    );
    assert.ok(!computes('aarch64', 'movi v0.4s, #0; stp q0, q0, [x0]; >fadd d0, d1, d2'));
    assert.ok(!computes('arm', '>vadd.f64 d0, d1, d2; vpush {d8}; vmul.f32 s0, s1, s2'));
  });
});

describe('the instructions that make a predicate', () => {
  // Assembled by GNU as.
  const words = [
    ['whilelo p1.h, x2, x3', 0x25631c41, 2],
    ['ptrue p3.d', 0x25d8e3e3, 8],
    ['ptrue p3.b', 0x2518e3e3, undefined],
    ['ptrue p3.b, vl4', 0x2518e083, 1],
    ['cmphi p0.s, p1/z, z0.s, z1.s', 0x24810410, 4],
    ['cmpeq p0.h, p1/z, z0.h, #-3', 0x255d8400, 2],
    ['fcmgt p0.d, p1/z, z0.d, z1.d', 0x65c14410, 8],
    ['fcmlt p0.s, p1/z, z0.s, #0.0', 0x65912400, 4],
    ['and p0.b, p1/z, p2.b, p3.b', 0x25034440, undefined],
    ['fadd z0.s, z1.s, z2.s', 0x65820020, undefined],
  ];
  for (const [text, word, size] of words) {
    it(text, () => assert.equal(architectureNamed('aarch64').instructions.predicateLaneSize(word), size));
  }
});
