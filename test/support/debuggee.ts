import assert from 'node:assert/strict';
import { CollectingReporter } from '../../adapter/base/reporter';
import { decodeUnsigned, encodeInteger } from '../../adapter/binary/integers';
import { readInteger } from '../../adapter/registers/register-values';
import { FURTHER_REGISTERS } from '../../adapter/targets/remote/register-layout';

/** A live target, driven as run control drives it. */
export class Debuggee {
  reporter = new CollectingReporter();
  output = '';
  target;
  threadId;

  async open(opener, settings) {
    this.target = await opener({ debugPaths: [], ...settings }, this.reporter, (text) => (this.output += text));
    this.threadId = this.target.initialStop.threadId;
    return this;
  }

  get registers() {
    return this.target
      .threads()
      .find(({ id }) => id === this.threadId)
      .registers();
  }

  get pc() {
    return this.register('pc');
  }

  register(name) {
    return readInteger(this.registers, name);
  }

  setRegister(name, value) {
    const register = this.registers.description.get(name);
    this.registers.write(register, encodeInteger(BigInt(value), register.type.size, 'little'));
  }

  symbol(name) {
    return this.target.modules.symbolNamed(name) ?? assert.fail(`no symbol ${name}`);
  }

  /** A variable's bytes, as an unsigned number. */
  variable(name) {
    const { address, size } = this.symbol(name);
    return Number(decodeUnsigned(this.target.memory.read(address, size), this.target.memory.byteOrder));
  }

  setVariable(name, value) {
    const { address, size } = this.symbol(name);
    this.target.memory.write(address, encodeInteger(BigInt(value), size, this.target.memory.byteOrder));
  }

  watch(name, access) {
    const { address, size } = this.symbol(name);
    const watchpoint = { address, size, access };
    this.target.setWatchpoints([watchpoint]);
    return watchpoint;
  }

  get functionName() {
    return this.target.modules.symbolAt(this.pc)?.name;
  }

  breakIn(...names) {
    assert.deepEqual(this.target.setBreakpoints(new Set(names.map((name) => this.symbol(name).address))), []);
  }

  async resume(kind = 'continue') {
    const stop = await this.target.resume({ kind, threadId: this.threadId });
    this.threadId = stop.threadId ?? this.threadId;
    return stop;
  }

  rewind(kind = 'continue') {
    return this.target.history.rewind({ kind, threadId: this.threadId });
  }

  async runTo(name) {
    this.breakIn(name);
    const stop = await this.resume();
    assert.equal(stop.reason, 'breakpoint', stop.description ?? stop.signal?.name);
    assert.equal(this.pc, this.symbol(name).address);
    this.breakIn();
  }

  /** Every register of the CPU that the stub has, in hex. */
  allRegisters() {
    const { registers } = this;
    const raws = registers.description.registers.filter(({ parts, group }) => !parts && group !== FURTHER_REGISTERS);
    return Object.fromEntries(raws.map((raw) => [raw.name, Buffer.from(registers.knownBytes(raw)).toString('hex')]));
  }
}
