// A Cortex-M3 as a debug probe sees it: "Debug Architecture" in the Armv7-M Architecture Reference Manual. QEMU's stub
// executes the instructions. Flash ignores writes, and there are six comparators for breakpoints.
import { connect } from 'node:net';

const FLASH_END = 0x10000;
const PRIVATE_BUS = 0xe0000000;
const [DWT_CTRL, FP_CTRL, FP_COMP0, CPUID] = [0xe0001000, 0xe0002000, 0xe0002008, 0xe000ed00];
const [DFSR, DHCSR, DCRSR, DCRDR] = [0xe000ed30, 0xe000edf0, 0xe000edf4, 0xe000edf8];
const [C_DEBUGEN, C_HALT, C_STEP, S_REGRDY, S_HALT] = [1, 2, 4, 1 << 16, 1 << 17];
const [HALTED, BKPT, VCATCH] = [1, 2, 8];
const [AIRCR, DEMCR] = [0xe000ed0c, 0xe000edfc];
const [RESET_REQUESTS, VC_CORERESET, S_RESET_ST] = [0b101, 1, 1 << 25];
/** ICSR, VTOR, CFSR, HFSR and BFAR are QEMU's own. */
const PASSED_ON = [0xe000ed04, 0xe000ed08, 0xe000ed28, 0xe000ed2c, 0xe000ed38];
const REGISTER_WRITE = 1 << 16;
const COMPARATORS = 6;
const BKPT_OPCODE = 0xbe;
/** QEMU's numbers for the selectors of `DCRSR`: r0 to r15, xPSR and the main stack pointer. */
const REGISTER_NUMBERS = [...Array(16).keys(), 25, 13];

const hex = (number) => number.toString(16);
const wordOf = (digits) => Buffer.from(digits, 'hex').readUInt32LE(0);
const digitsOf = (word) => Buffer.from(Uint32Array.of(word).buffer).toString('hex');

class Qemu {
  waiting = [];

  constructor(path) {
    let input = '';
    this.socket = connect(path).on('data', (chunk) => {
      const parts = (input + chunk.toString('latin1')).split(/#../s);
      input = parts.pop();
      for (const part of parts) this.waiting.shift()?.(part.slice(part.indexOf('$') + 1));
    });
  }

  ask(packet) {
    const sum = Buffer.from(packet).reduce((total, byte) => (total + byte) & 255, 0);
    this.socket.write(`+$${packet}#${hex(sum).padStart(2, '0')}`);
    return new Promise((resolve) => this.waiting.push(resolve));
  }
}

export class CortexM3 {
  system = new Map([
    [CPUID, 0x412fc231],
    [DFSR, HALTED],
    [DHCSR, C_DEBUGEN],
  ]);
  /** Where `BKPT` has been written to RAM. QEMU would take it for a fault. */
  breakInstructions = new Set();
  running;
  wasReset = false;

  static async open(path) {
    const cpu = new CortexM3();
    cpu.qemu = new Qemu(path);
    // It serves single registers only to a debugger that has read this.
    await cpu.qemu.ask('qXfer:features:read:target.xml:0,fff');
    return cpu;
  }

  /** Nothing for a bus error. */
  async read(address) {
    const stored = this.system.get(address) ?? 0;
    if (address === DHCSR) {
      const sticky = this.wasReset ? S_RESET_ST : 0;
      this.wasReset = false;
      return (stored & 0xd) | S_REGRDY | sticky | (this.running ? 0 : S_HALT | C_HALT);
    }
    if (address === FP_CTRL) return (COMPARATORS << 4) | (stored & 1);
    if (address === DWT_CTRL) return 0;
    if ((address >= PRIVATE_BUS && !PASSED_ON.includes(address)) || this.running) return stored;
    const reply = await this.qemu.ask(`m${hex(address)},4`);
    return reply.length === 8 ? wordOf(reply) : undefined;
  }

  /** The bytes are in their lanes of `word`. */
  async write(address, word, size) {
    if (address >= PRIVATE_BUS && !PASSED_ON.includes(address)) return this.writeSystem(address, word);
    if (address < FLASH_END) return;
    const value = word >>> (8 * (address & 3));
    if (size === 2 && ((value >> 8) & 255) === BKPT_OPCODE) this.breakInstructions.add(address);
    else this.breakInstructions.delete(address);
    await this.qemu.ask(`M${hex(address)},${size}:${digitsOf(value).slice(0, 2 * size)}`);
  }

  async writeSystem(address, word) {
    const { system } = this;
    system.set(address, address === DFSR ? system.get(DFSR) & ~word : word);
    if (address === DCRSR) await this.transferRegister(word);
    if (address === AIRCR && word & RESET_REQUESTS) await this.reset();
    if (address !== DHCSR) return;
    if (word & C_HALT) await this.halt();
    else if (word & C_DEBUGEN && !this.running) await this.resume(word & C_STEP);
  }

  async halt() {
    if (this.running) this.qemu.socket.write('\x03');
    await this.running;
  }

  async reset() {
    await this.halt();
    await this.qemu.ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`);
    this.wasReset = true;
    if (this.system.get(DEMCR) & VC_CORERESET) this.system.set(DFSR, VCATCH);
    else await this.resume(false);
  }

  async transferRegister(selector) {
    const number = REGISTER_NUMBERS[selector & 127];
    if (number === undefined) this.system.set(DCRDR, 0);
    else if (selector & REGISTER_WRITE) await this.qemu.ask(`P${hex(number)}=${digitsOf(this.system.get(DCRDR))}`);
    else this.system.set(DCRDR, wordOf(await this.qemu.ask(`p${hex(number)}`)));
  }

  async resume(isStep) {
    const { system, qemu } = this;
    const comparators = Array.from({ length: COMPARATORS }, (_, index) => system.get(FP_COMP0 + 4 * index) ?? 0);
    const matched = comparators.filter((word) => word & 1).map((word) => (word & 0x1ffffffc) | (word >>> 31 ? 2 : 0));
    const addresses = isStep ? [] : [...matched, ...this.breakInstructions];
    for (const address of addresses) await qemu.ask(`Z0,${hex(address)},2`);
    this.running = qemu.ask(isStep ? 's' : 'c').then(async (reply) => {
      for (const address of addresses) await qemu.ask(`z0,${hex(address)},2`);
      system.set(DFSR, system.get(DFSR) | (isStep || reply.startsWith('T02') ? HALTED : BKPT));
      this.running = undefined;
    });
    if (isStep) await this.running;
  }
}
