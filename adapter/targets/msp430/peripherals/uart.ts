// USCI_A in UART mode: SLAU144 and SLAU208.
import {
  type Access,
  type Bit,
  isSet,
  type Peripheral,
  RUNNING,
  setBit,
  span,
  touches,
  type Wiring,
} from './peripheral';

interface Direction {
  /** UCAxRXBUF or UCAxTXBUF */
  readonly buffer: number;
  readonly flag: Bit;
  readonly enable: Bit;
  readonly vector: number;
}

/** The addresses of UCAxCTL0, UCAxCTL1, UCAxBR0, UCAxMCTL, UCAxSTAT and UCAxIV. */
export interface UartLayout {
  readonly control0: number;
  readonly control1: number;
  readonly baudRate: number;
  readonly modulation: number;
  readonly status: number;
  readonly iv?: number;
  readonly receive: Direction;
  readonly transmit: Direction;
}

const [UCSPB, UC7BIT, UCPEN] = [0x08, 0x10, 0x80];
const UCSWRST = 0x01;
const UCOS16 = 0x01;
const [UCBUSY, UCOE, UCLISTEN] = [0x01, 0x20, 0x80];

/**
 * Each byte that is written to UCAxTXBUF is output at once, while the flags follow the baud rate. The debugger
 * sends the firmware a byte by writing to UCAxRXBUF.
 */
export class Uart implements Peripheral {
  readonly addresses: number[];
  /** The byte in the shift register, the cycles until it is out, and whether another waits in the buffer. */
  readonly state = { shifting: 0, remaining: 0, waiting: 0 };

  constructor(
    private readonly wiring: Wiring,
    private readonly layout: UartLayout,
  ) {
    const { control0, control1, baudRate, modulation, status, iv, receive, transmit } = layout;
    const directions = [receive, transmit].flatMap(({ buffer, flag, enable }) => [
      buffer,
      flag.address,
      enable.address,
    ]);
    this.addresses = [
      control0,
      control1,
      ...span(baudRate, 2),
      modulation,
      status,
      ...directions,
      ...(iv ? span(iv, 2) : []),
    ];
  }

  reset(): void {
    this.wiring.space.set(this.layout.control1, 1, UCSWRST);
    this.stop();
  }

  written(access: Access): void {
    const { control1, receive, transmit } = this.layout;
    if (touches(access, control1) && this.byte(control1) & UCSWRST) this.stop();
    if (touches(access, transmit.buffer)) this.send();
    if (touches(access, receive.buffer) && access.by === 'debugger') this.receive(this.byte(receive.buffer));
    this.updateVectorRegister(access);
  }

  read(access: Access): void {
    const { receive, status } = this.layout;
    if (touches(access, receive.buffer)) {
      setBit(this.wiring.space, receive.flag, false);
      this.wiring.space.setBits(status, UCOE, false, 1);
    }
    this.updateVectorRegister(access);
  }

  /** The USCI switches its clock on for as long as it needs it, in any low-power mode. */
  advance(cycles: number): void {
    const { state, layout } = this;
    while (state.remaining > 0 && cycles >= state.remaining) {
      cycles -= state.remaining;
      if (this.byte(layout.status) & UCLISTEN) this.receive(state.shifting);
      if (state.waiting) this.startShifting();
      else this.setRemaining(0);
      this.updateVectorRegister();
    }
    if (state.remaining > 0) state.remaining -= cycles;
  }

  untilEvent(): number {
    const { state, layout } = this;
    const frees = state.waiting && isSet(this.wiring.space, layout.transmit.enable);
    return state.remaining > 0 && (frees || this.byte(layout.status) & UCLISTEN) ? state.remaining : Infinity;
  }

  request(): number {
    return this.pending()?.vector ?? 0;
  }

  private byte(address: number): number {
    return this.wiring.space.bytes[address];
  }

  private pending(): Direction | undefined {
    const { space } = this.wiring;
    const { receive, transmit } = this.layout;
    if (isSet(space, receive.flag) && isSet(space, receive.enable)) return receive;
    return isSet(space, transmit.flag) && isSet(space, transmit.enable) ? transmit : undefined;
  }

  /** Any access to UCAxIV clears the flag that it names. */
  private updateVectorRegister(access?: Access): void {
    const { iv, receive } = this.layout;
    if (!iv) return;
    const served = access && touches(access, iv) ? this.pending() : undefined;
    if (served) setBit(this.wiring.space, served.flag, false);
    const pending = this.pending();
    const vector = pending === receive ? 2 : 4;
    this.wiring.space.set(iv, 2, pending ? vector : 0);
  }

  private stop(): void {
    const { receive, transmit } = this.layout;
    for (const bit of [receive.flag, receive.enable, transmit.enable]) setBit(this.wiring.space, bit, false);
    setBit(this.wiring.space, transmit.flag, true);
    this.state.waiting = 0;
    this.setRemaining(0);
  }

  private send(): void {
    const { transmit, control1 } = this.layout;
    this.wiring.transmit(this.byte(transmit.buffer));
    if (this.byte(control1) & UCSWRST) {
      this.wiring.warn('The firmware transmits while UCSWRST holds the UART in reset. A real one would send nothing.');
    } else if (this.state.remaining === 0) {
      this.startShifting();
    } else {
      if (this.state.waiting)
        this.wiring.warn('The firmware writes to the UART before UCTXIFG is set. A real one would lose bytes.');
      this.state.waiting = 1;
      setBit(this.wiring.space, transmit.flag, false);
    }
  }

  private receive(byte: number): void {
    const { space } = this.wiring;
    const { receive, status } = this.layout;
    if (isSet(space, receive.flag)) space.setBits(status, UCOE, true, 1);
    space.set(receive.buffer, 1, byte);
    setBit(space, receive.flag, true);
  }

  private startShifting(): void {
    const { transmit } = this.layout;
    this.state.shifting = this.byte(transmit.buffer);
    this.state.waiting = 0;
    this.setRemaining(this.cyclesPerCharacter());
    setBit(this.wiring.space, transmit.flag, true);
  }

  private setRemaining(cycles: number): void {
    this.state.remaining = cycles;
    this.wiring.space.setBits(this.layout.status, UCBUSY, cycles > 0, 1);
  }

  private cyclesPerCharacter(): number {
    const { control0, control1, baudRate, modulation } = this.layout;
    const has = (bit: number): number => Number((this.byte(control0) & bit) !== 0);
    const bits = 10 + has(UCSPB) + has(UCPEN) - has(UC7BIT);
    const prescaler = Math.max(1, this.wiring.space.get(baudRate, 2));
    const modulator = this.byte(modulation);
    const ticksPerBit =
      (modulator & UCOS16 ? 16 * prescaler + (modulator >> 4) : prescaler) + ((modulator >> 1) & 7) / 8;
    return Math.round(bits * ticksPerBit) * (this.byte(control1) >> 6 === 1 ? RUNNING.aclk : RUNNING.smclk);
  }
}
