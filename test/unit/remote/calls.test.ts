// Where arguments travel, by AAPCS64, AAPCS32 with VFP, the x86-64 psABI and RISC-V's LP64D.
import assert from 'node:assert/strict';
import { aarch64 } from '../../../adapter/arch/aarch64';
import { arm } from '../../../adapter/arch/arm';
import { riscv64 } from '../../../adapter/arch/riscv64';
import { x86_64 } from '../../../adapter/arch/x86-64';
import { RegisterCache } from '../../../adapter/registers/cache';

const scalar = (kind, size) => ({ form: 'scalar', size, alignment: size, leaves: [{ kind, offset: 0, size }] });
const [int, long, float, double] = [scalar('signed', 4), scalar('signed', 8), scalar('float', 4), scalar('float', 8)];

/** Of members that have one size. */
function struct(...members) {
  const { size } = members[0];
  const leaves = members.map(({ leaves: [leaf] }, at) => ({ ...leaf, offset: at * size }));
  return { form: 'aggregate', size: size * members.length, alignment: size, leaves };
}

const times = (count, shape) => Array(count).fill(shape);

// Each case has the parameters, and the places of the last one. A number is an offset from the stack pointer.
const CASES = [
  [
    aarch64,
    {
      'counts integers and floats apart': [[int, double, long], ['x1']],
      'spreads a homogeneous aggregate over vector registers': [
        [double, struct(float, float, float)],
        ['v1', 'v2', 'v3'],
      ],
      'passes a mixed structure in general registers': [[struct(long, double)], ['x0', 'x1']],
      'does not split a structure between registers and the stack': [[...times(7, long), struct(long, long)], [0]],
      'puts the tenth float in the second slot of the stack': [times(10, float), [8]],
    },
  ],
  [
    arm,
    {
      'starts a long long in an even register': [
        [int, long],
        ['r2', 'r3'],
      ],
      'fills the gap that a double left': [[float, double, float], ['s1']],
      'splits a structure between registers and the stack': [
        [int, int, struct(int, int, int)],
        ['r2', 'r3', 0],
      ],
      'puts the ninth double on the stack': [times(9, double), [0]],
    },
  ],
  [
    x86_64,
    {
      'passes the fourth integer in rcx': [[int, double, int, int, long], ['rcx']],
      'classifies each half of a structure': [[struct(long, double)], ['rdi', 'xmm0']],
      'packs two floats into one register': [[struct(float, float)], ['xmm0']],
      'puts a large structure above the return address': [[struct(long, long, long)], [8]],
    },
  ],
  [
    riscv64,
    {
      'passes a mixed structure in a register of each kind': [[struct(long, double)], ['a0', 'fa0']],
      'passes the ninth double in an integer register': [times(9, double), ['a0']],
      'splits a structure between a register and the stack': [
        [...times(7, long), struct(long, long)],
        ['a7', 0],
      ],
    },
  ],
];

const MARK = 0x5a;

for (const [cpu, cases] of CASES) {
  describe(`a call on ${cpu.architecture().name}`, () => {
    for (const [title, [shapes, expected]] of Object.entries(cases)) {
      it(title, () => {
        const { calls, core } = cpu.architecture();
        const description = core.fullest();
        const registers = new RegisterCache(description, {
          fetch: (raw, cache) => cache.supply(raw, new Uint8Array(raw.type.size)),
        });
        const args = shapes.map((shape) => ({ shape, bytes: Buffer.alloc(shape.size, 1) }));
        args.at(-1).bytes.fill(MARK);
        const setup = calls.setUp(
          { callee: 0x1000n, returnAddress: 0x2000n, stackTop: 0x8000n, arguments: args },
          registers,
        );
        const sp = Buffer.from(setup.registers.find(({ register }) => register === 'sp').bytes).readUInt32LE();
        const isMarked = ({ bytes }) => bytes[0] === MARK;
        assert.deepEqual(
          [
            ...setup.registers.filter(isMarked).map(({ register }) => description.get(register).name),
            ...setup.memory.filter(isMarked).map(({ address }) => Number(address) - sp),
          ],
          expected.map((place) => (typeof place === 'string' ? description.get(place).name : place)),
        );
      });
    }
  });
}
