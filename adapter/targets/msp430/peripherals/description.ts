// How a device lists its peripherals. All else about them follows from the family.

/** 1xx stands for the 3xx and 4xx too, 5xx for the 6xx, fr5xx for the FR6xx, and fr2xx for the FR4xx. */
export type Family = '1xx' | '2xx' | '5xx' | 'fr5xx' | 'fr2xx';

/** A pin that carries a timer's channel while the port selects `select`: PxSEL2 or PxSEL1 is its bit 1. */
export interface TimerPin {
  /** As "P1.2". */
  readonly pin: string;
  readonly channel: number;
  readonly select: 1 | 2 | 3;
}

export interface PeripheralDescription {
  /**
   * `adc10` is the 2xx family's and `adc` the FR2xx family's, which the 5xx family calls ADC10_A. `adc12` is ADC12 or
   * ADC12_A, by the family, and `adc12b` is ADC12_B.
   */
  readonly kind:
    | 'port'
    | 'timerA'
    | 'timerB'
    | 'usart'
    | 'usciA'
    | 'usciB'
    | 'eusciA'
    | 'eusciB'
    | 'adc10'
    | 'adc12'
    | 'adc12b'
    | 'adc'
    | 'rtcCounter';
  /** What its registers' names start with: P1, PJ, TA0, TB0, U0, UCA0, UCB0, ADC12. */
  readonly name: string;
  /** The address of PxIN, TxCTL, UxCTL, UCxCTLW0 (in the 2xx family UCxCTL0), ADCxCTL0 or RTCCTL. */
  readonly base: number;
  /** The address of its vector. Of two it is the higher: a timer's channel 0, or a serial port's receiver. */
  readonly vector?: number;
  /** A timer's capture/compare registers. */
  readonly channels?: number;
  readonly pins?: readonly TimerPin[];
}
