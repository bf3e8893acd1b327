// The rates that each family's clock registers select: SLAU049, SLAU144, SLAU208, SLAU367 and SLAU445.
import type { AddressSpace } from '../address-space';
import type { Family } from './description';
import { field } from './peripheral';

/** In hertz. */
export interface Rates {
  readonly mclk: number;
  readonly smclk: number;
  readonly aclk: number;
}

/** The board has a watch crystal and a fast one. The other oscillators run at the data sheets' typical rates. */
export const WATCH_CRYSTAL_HZ = 32_768;
export const VLO_HZ = 10_000;
export const MODOSC_HZ = 4_800_000;
const FAST_CRYSTAL_HZ = 4_000_000;
const VLO_2XX_HZ = 12_000;

export const [BCSCTL3, DCOCTL, BCSCTL1, BCSCTL2] = [0x53, 0x56, 0x57, 0x58];
/** In MHz by RSEL, with DCO = 3; and the ratio of one DCO step. */
const DCO_1XX = { ranges: [0.13, 0.18, 0.28, 0.47, 0.75, 1.3, 2, 3.2], step: 1.12 };
const DCO_2XX = {
  ranges: [0.12, 0.15, 0.21, 0.3, 0.41, 0.58, 0.8, 1.048576, 1.6, 2.3, 3.4, 4.25, 5.8, 7.8, 11.2, 15.25],
  step: 1.08,
};
/** The MHz of each pair of CALDCO and CALBC1, from this address up. */
const [CALIBRATION, CALIBRATED_MHZ] = [0x10f8, [16, 12, 8, 1]];
/** In MHz, by DCORSEL and DCOFSEL. */
const DCO_FR5XX = [
  [1, 2.67, 3.5, 4, 5.33, 7, 8, 8],
  [1, 5.33, 7, 8, 16, 21, 24, 24],
];
const FLL_REFERENCE_DIVIDERS = [1, 2, 4, 8, 12, 16, 16, 16];

function divider(register: number, low: number, largestPower: number): number {
  return 2 ** Math.min(field(register, low, 3), largestPower);
}

function basicDco({ bytes }: AddressSpace, family: Family, drift: number): number {
  const { ranges, step } = family === '1xx' ? DCO_1XX : DCO_2XX;
  const range = bytes[BCSCTL1] % ranges.length;
  const calibrated = CALIBRATED_MHZ.find((_, index) => {
    const pair = CALIBRATION + 2 * index;
    return family === '2xx' && bytes[pair] === bytes[DCOCTL] && (bytes[pair + 1] & 15) === range;
  });
  // Modulation has no effect on the highest tap.
  const tap = (Math.min(bytes[DCOCTL], 0xe0) + drift) / 32;
  return Math.round(1e6 * (calibrated ?? ranges[range] * step ** (tap - 3)));
}

/** `drift` is a fraction of a step of DCOCTL. */
export function basicRates(space: AddressSpace, family: Family, drift: number): Rates {
  const { bytes } = space;
  const dco = basicDco(space, family, drift);
  const slow = field(bytes[BCSCTL3], 4, 2) === 2 ? VLO_2XX_HZ : WATCH_CRYSTAL_HZ;
  const lfxt1 = bytes[BCSCTL1] & 0x40 ? FAST_CRYSTAL_HZ : slow;
  const xt2 = bytes[BCSCTL1] & 0x80 ? lfxt1 : FAST_CRYSTAL_HZ;
  const control = bytes[BCSCTL2];
  return {
    mclk: [dco, dco, xt2, lfxt1][field(control, 6, 2)] / 2 ** field(control, 4, 2),
    smclk: (control & 0x08 ? xt2 : dco) / 2 ** field(control, 1, 2),
    aclk: lfxt1 / 2 ** field(bytes[BCSCTL1], 4, 2),
  };
}

/** The 5xx and FR5xx families choose each clock's source, and its divider, by a digit of one register. */
function selected(sources: readonly number[], selection: number, dividers: number): Rates {
  const rate = (low: number): number =>
    sources[Math.min(field(selection, low, 3), sources.length - 1)] / divider(dividers, low, 5);
  return { mclk: rate(0), smclk: rate(4), aclk: rate(8) };
}

/** `control` is UCSCTL0 and those that follow. The FLL locks at once. */
export function unifiedRates(control: Uint16Array): Rates {
  const reference = field(control[3], 4, 3) >= 5 ? FAST_CRYSTAL_HZ : WATCH_CRYSTAL_HZ;
  const divided = ((Math.max(1, field(control[2], 0, 10)) + 1) * reference) / FLL_REFERENCE_DIVIDERS[control[3] & 7];
  const dco = divided * divider(control[2], 12, 5);
  return selected([WATCH_CRYSTAL_HZ, VLO_HZ, WATCH_CRYSTAL_HZ, dco, divided, FAST_CRYSTAL_HZ], control[4], control[5]);
}

export function fr5xxRates(control: Uint16Array): Rates {
  const dco = Math.round(1e6 * DCO_FR5XX[field(control[1], 6, 1)][field(control[1], 1, 3)]);
  return selected([WATCH_CRYSTAL_HZ, VLO_HZ, MODOSC_HZ / 128, dco, MODOSC_HZ, FAST_CRYSTAL_HZ], control[2], control[3]);
}

export function fr2xxRates(control: Uint16Array): Rates {
  const dco = (Math.max(1, field(control[2], 0, 10)) + 1) * WATCH_CRYSTAL_HZ;
  const mclk = [dco, WATCH_CRYSTAL_HZ, WATCH_CRYSTAL_HZ, VLO_HZ][control[4] & 3] / divider(control[5], 0, 7);
  const aclk = field(control[4], 8, 2) === 2 ? VLO_HZ : WATCH_CRYSTAL_HZ;
  return { mclk, smclk: mclk / 2 ** field(control[5], 4, 2), aclk };
}
