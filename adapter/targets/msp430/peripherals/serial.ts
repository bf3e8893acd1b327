import type { AddressSpace } from '../address-space';
import { I2cMaster } from './i2c';
import { type Access, field, isSet, type Peripheral, setBit, span, touches, type Wiring } from './peripheral';
import type { Interrupt, SerialLayout } from './serial-layouts';

/** Bits of the format byte. The USART's `dataBits` is set for eight of them, and the USCI's for seven. */
const USCI_FORMAT = { synchronous: 0x01, twoStopBits: 0x08, dataBits: 0x10, parity: 0x80 };
const USART_FORMAT = { synchronous: 0x04, twoStopBits: 0x20, dataBits: 0x10, parity: 0x80 };
const I2C_MODE = 0x07;
const UCSWRST = 0x01;
const UCOS16 = 0x01;
const [UCBUSY, UCOE, UCLISTEN] = [0x01, 0x20, 0x80];
const [TXEPT, LISTEN] = [0x01, 0x08];
/** What a data line reads with nothing on it. */
const IDLE_BYTE = 0xff;

const countOnes = (byte: number): number => span(0, 8).filter((bit) => field(byte, bit, 1)).length;

/**
 * A USART, USCI or eUSCI. As a UART it outputs each byte at once, while the flags follow the baud rate. The debugger
 * can send the firmware a byte by writing to the receive buffer, and SPI then goes on reading that byte.
 */
export class SerialPort implements Peripheral {
  readonly addresses: readonly number[];
  /** The byte in the shift register, the cycles until it is out, and whether another waits in the buffer; what SPI reads; and `I2cState`. */
  readonly state = { shifting: 0, remaining: 0, waiting: 0, hasSent: 0, answer: IDLE_BYTE, phase: 0, count: 0 };
  private readonly space: AddressSpace;
  private readonly isUsart: boolean;
  private readonly i2c?: I2cMaster;

  constructor(
    private readonly wiring: Wiring,
    private readonly layout: SerialLayout,
  ) {
    this.space = wiring.space;
    this.addresses = layout.addresses;
    this.isUsart = layout.kind === 'usart';
    this.i2c = layout.i2c && new I2cMaster(this.space, layout, layout.i2c, this.state, () => this.cyclesFor(1));
  }

  get isUart(): boolean {
    return !this.isHeld && !this.has('synchronous');
  }

  get hasUnreadByte(): boolean {
    return isSet(this.space, this.layout.receive.flag);
  }

  reset(): void {
    const { control, format, i2c, kind } = this.layout;
    this.space.set(control, 1, kind === 'eusciB' ? 0xc0 | UCSWRST : UCSWRST);
    if (i2c) this.space.set(format, 1, USCI_FORMAT.synchronous);
    this.stop();
  }

  written(access: Access): void {
    const { control, format, receiveBuffer, transmitBuffer } = this.layout;
    if (this.isHeld && (touches(access, control) || touches(access, format))) this.stop();
    if (touches(access, receiveBuffer) && access.by === 'debugger') {
      this.state.answer = this.byte(receiveBuffer);
      this.receive(this.state.answer);
    }
    if (this.master) this.master.proceed(touches(access, transmitBuffer));
    else if (touches(access, transmitBuffer)) this.send();
    this.showBusy();
    this.updateVectorRegister(access);
  }

  read(access: Access): boolean {
    const { receive, receiveBuffer, status, iv } = this.layout;
    if (touches(access, receiveBuffer)) {
      setBit(this.space, receive.flag, false);
      this.space.setBits(status, UCOE, false, 1);
    } else if (!iv || !touches(access, iv)) {
      return false;
    }
    this.updateVectorRegister(access);
    this.master?.proceed(false);
    return true;
  }

  /** It switches its clock on for as long as it needs it, in any low-power mode. */
  advance(cycles: number): void {
    const { state } = this;
    while (state.remaining > 0 && cycles >= state.remaining) {
      cycles -= state.remaining;
      state.remaining = 0;
      if (this.master) this.master.finishPhase();
      else this.finishCharacter();
      this.updateVectorRegister();
    }
    if (state.remaining > 0) state.remaining -= cycles;
  }

  untilEvent(): number {
    const { remaining } = this.state;
    return remaining > 0 && this.interrupts.some(({ enable }) => isSet(this.space, enable)) ? remaining : Infinity;
  }

  request(): number {
    return this.pending()?.vector ?? 0;
  }

  accepted(vector: number): void {
    const served = this.isUsart ? this.pending() : undefined;
    if (served?.vector === vector) setBit(this.space, served.flag, false);
  }

  awaitsInput(): boolean {
    return this.isUart && isSet(this.space, this.layout.receive.enable);
  }

  receive(byte: number): void {
    const { receive, receiveBuffer, status } = this.layout;
    if (this.hasUnreadByte) this.space.setBits(status, UCOE, true, 1);
    this.space.set(receiveBuffer, 1, byte);
    setBit(this.space, receive.flag, true);
    this.updateVectorRegister();
  }

  private byte(address: number): number {
    return this.space.bytes[address];
  }

  private has(bit: keyof typeof USCI_FORMAT): boolean {
    return (this.byte(this.layout.format) & (this.isUsart ? USART_FORMAT : USCI_FORMAT)[bit]) !== 0;
  }

  private get isHeld(): boolean {
    return (this.byte(this.layout.control) & UCSWRST) !== 0;
  }

  /** In I²C mode only. */
  private get master(): I2cMaster | undefined {
    return (this.byte(this.layout.format) & I2C_MODE) === I2C_MODE ? this.i2c : undefined;
  }

  private get interrupts(): readonly Interrupt[] {
    const { i2c, interrupts } = this.layout;
    return i2c && this.master ? i2c.interrupts : interrupts;
  }

  private pending(): Interrupt | undefined {
    for (const one of this.interrupts) if (isSet(this.space, one.enable) && isSet(this.space, one.flag)) return one;
    return undefined;
  }

  /** Any access to UCxIV clears the flag that it names. */
  private updateVectorRegister(access?: Access): void {
    const { iv } = this.layout;
    if (!iv) return;
    const served = access && touches(access, iv) ? this.pending() : undefined;
    if (served) setBit(this.space, served.flag, false);
    this.space.set(iv, 2, this.pending()?.code ?? 0);
  }

  private stop(): void {
    for (const { flag, enable } of this.interrupts) {
      setBit(this.space, flag, false);
      // The 2xx family's UCBxI2CIE is a register of its own, which keeps its value.
      if (enable.address === this.layout.receive.enable.address) setBit(this.space, enable, false);
    }
    setBit(this.space, this.layout.transmit.flag, !this.master);
    Object.assign(this.state, { waiting: 0, remaining: 0 });
    this.i2c?.release();
    this.showBusy();
  }

  private send(): void {
    const { state, layout, wiring } = this;
    const prints = !this.has('synchronous');
    if (prints) {
      wiring.transmit(this.byte(layout.transmitBuffer));
      state.hasSent = 1;
    }
    if (this.isHeld) {
      if (prints)
        wiring.warn('The firmware transmits while UCSWRST holds the UART in reset. A real one would send nothing.');
    } else if (state.remaining === 0) {
      this.startShifting();
    } else {
      if (prints && state.waiting)
        wiring.warn('The firmware writes to the UART before UCTXIFG is set. A real one would lose bytes.');
      state.waiting = 1;
      setBit(this.space, layout.transmit.flag, false);
    }
  }

  private startShifting(): void {
    const { state, layout } = this;
    const dataBits = this.has('dataBits') === this.isUsart ? 8 : 7;
    const framing = this.has('synchronous') ? 0 : 2 + Number(this.has('twoStopBits')) + Number(this.has('parity'));
    state.shifting = this.byte(layout.transmitBuffer);
    state.waiting = 0;
    state.remaining = this.cyclesFor(dataBits + framing);
    setBit(this.space, layout.transmit.flag, true);
  }

  private finishCharacter(): void {
    const { state, layout } = this;
    const loopsBack = this.isUsart ? this.byte(layout.format) & LISTEN : this.byte(layout.status) & UCLISTEN;
    if (loopsBack) this.receive(state.shifting);
    else if (this.has('synchronous')) this.receive(state.answer);
    if (state.waiting) this.startShifting();
    else if (layout.complete) setBit(this.space, layout.complete.flag, true);
    this.showBusy();
  }

  private showBusy(): void {
    const isBusy = this.state.remaining > 0;
    if (this.isUsart) this.space.setBits(this.layout.clock, TXEPT, !isBusy, 1);
    else if (!this.master) this.space.setBits(this.layout.status, UCBUSY, isBusy, 1);
  }

  private cyclesFor(bits: number): number {
    const { aclk, smclk } = this.wiring.clocks();
    const source = field(this.byte(this.layout.clock), this.isUsart ? 4 : 6, 2);
    return Math.max(1, Math.round(bits * this.ticksPerBit() * (source === 1 ? aclk : smclk)));
  }

  private ticksPerBit(): number {
    const { baudRate, modulation, kind } = this.layout;
    const prescaler = Math.max(1, this.space.get(baudRate, 2));
    if (this.has('synchronous')) return prescaler;
    const modulator = this.byte(modulation);
    if (this.isUsart) return prescaler + countOnes(modulator) / 8;
    const eighths = kind === 'eusciA' ? countOnes(this.byte(modulation + 1)) : field(modulator, 1, 3);
    return (modulator & UCOS16 ? 16 * prescaler + (modulator >> 4) : prescaler) + eighths / 8;
  }
}
