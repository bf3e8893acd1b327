// The registers that a part does not list as peripherals: its family's, and those of modules that are not simulated.
import type { Family } from '../peripherals/description';
import {
  addresses,
  aliases,
  block,
  bytes,
  type NamedRegister,
  type RegisterBlock,
  series,
  words,
} from './register-block';

const MULTIPLIER = 'MPY MPYS MAC MACS OP2 RESLO RESHI SUMEXT';
const COMPARATOR = 'CTL0 CTL1 CTL2 CTL3 - - INT IV';

function dmaChannels(channels: readonly number[]): NamedRegister[] {
  return channels.flatMap((channel) => {
    const [base, name] = [0x510 + 0x10 * channel, `DMA${channel}`];
    return [...words(base, 'CTL - - - - SZ', name), ...addresses(base + 2, 'SA DA', name)];
  });
}

function earlyBlocks(family: Family): RegisterBlock[] {
  return [
    block('SFR', bytes(0, family === '1xx' ? 'IE1 IE2 IFG1 IFG2 ME1 ME2' : 'IE1 IE2 IFG1 IFG2')),
    block('BCS', bytes(0x56, 'DCOCTL BCSCTL1 BCSCTL2'), family === '2xx' ? bytes(0x53, 'BCSCTL3') : []),
    block('WDT', words(0x120, 'WDTCTL')),
    block('FLASH', words(0x128, 'FCTL1 FCTL2 FCTL3')),
  ];
}

function laterBlocks(system: number, crc: number, watchdog: number): RegisterBlock[] {
  return [
    block('SFR', words(0x100, 'IE1 IFG1 RPCR', 'SFR')),
    block('SYS', words(system, 'CTL BSLC - JMBC JMBI0 JMBI1 JMBO0 JMBO1 - - - - - UNIV SNIV RSTIV', 'SYS')),
    block('CRC', words(crc, 'DI DIRB INIRES RESR', 'CRC')),
    block('WDT', words(watchdog, 'WDTCTL')),
    block(
      'MPY32',
      words(
        0x4c0,
        `${MULTIPLIER} MPY32L MPY32H MPYS32L MPYS32H MAC32L MAC32H MACS32L MACS32H OP2L OP2H ${series('RES', 4)} MPY32CTL0`,
      ),
    ),
  ];
}

function blocksOf5xxAndFr5xx(): RegisterBlock[] {
  return [
    ...laterBlocks(0x180, 0x150, 0x15c),
    block('REF', words(0x1b0, 'REFCTL0')),
    block(
      'RTC',
      words(0x4a0, 'CTL01 CTL23 - - PS0CTL PS1CTL PS IV', 'RTC'),
      bytes(0x4b0, 'SEC MIN HOUR DOW DAY MON - - AMIN AHOUR ADOW ADAY', 'RTC'),
      words(0x4b6, 'RTCYEAR'),
      aliases(words(0x4b0, 'TIM0 TIM1 DATE - AMINHR ADOWDAY', 'RTC')),
    ),
    block('DMA', words(0x500, `${series('CTL', 5)} - - IV`, 'DMA'), dmaChannels([0, 1, 2])),
  ];
}

export const FAMILY_BLOCKS: Record<Family, () => RegisterBlock[]> = {
  '1xx': () => earlyBlocks('1xx'),
  '2xx': () => earlyBlocks('2xx'),
  '5xx': () => [
    ...blocksOf5xxAndFr5xx(),
    block('PMM', words(0x120, 'PMMCTL0 PMMCTL1 SVSMHCTL SVSMLCTL SVSMIO - PMMIFG PMMRIE PM5CTL0')),
    block('FLASH', words(0x140, 'FCTL1 - FCTL3 FCTL4')),
    block('RAM', words(0x158, 'RCCTL0')),
    block('UCS', words(0x160, series('UCSCTL', 9))),
  ],
  fr5xx: () => [
    ...blocksOf5xxAndFr5xx(),
    block('PMM', words(0x120, 'PMMCTL0 - - - - PMMIFG - - PM5CTL0')),
    block('FRAM', words(0x140, 'FRCTL0 - GCCTL0 GCCTL1')),
    block('CS', words(0x160, series('CSCTL', 7))),
    block('MPU', words(0x5a0, 'CTL0 CTL1 SEGB2 SEGB1 SAM IPC0 IPSEGB2 IPSEGB1', 'MPU')),
  ],
  fr2xx: () => [
    ...laterBlocks(0x140, 0x1c0, 0x1cc),
    block('PMM', words(0x120, 'PMMCTL0 PMMCTL1 PMMCTL2 - - PMMIFG - - PM5CTL0')),
    block('SYS', words(0x160, series('SYSCFG', 3))),
    block('CS', words(0x180, series('CSCTL', 9))),
    block('FRAM', words(0x1a0, 'FRCTL0 - GCCTL0 GCCTL1')),
    block('BAKMEM', words(0x660, series('BAKMEM', 16))),
  ],
};

export const OTHER_BLOCKS = {
  secondSelect: () => [1, 2, 3].map((port) => block(`P${port}`, bytes(0x40 + port, 'SEL2', `P${port}`))),
  ports7And8: () =>
    ['P7', 'P8'].map((name, index) =>
      block(name, bytes(0x38 + index, 'IN - OUT - DIR - SEL', name), bytes(0x14 + index, 'REN', name)),
    ),
  secondUsciFlags: () => [block('SFR', bytes(6, 'UC1IE UC1IFG'))],
  calibration: () => [
    block(
      'TLV',
      [16, 12, 8, 1].flatMap((mhz, index) => bytes(0x10f8 + 2 * index, `CALDCO_${mhz}MHZ CALBC1_${mhz}MHZ`)),
    ),
  ],
  multiplier: () => [block('MPY16', words(0x130, MULTIPLIER))],
  comparatorA: () => [block('COMP_A', bytes(0x59, 'CACTL1 CACTL2 CAPD'))],
  comparatorB: () => [block('COMP_B', words(0x8c0, COMPARATOR, 'CB'))],
  comparatorE: () => [block('COMP_E', words(0x8c0, COMPARATOR, 'CE'))],
  supervisor: () => [block('SVS', bytes(0x55, 'SVSCTL'))],
  dac12: () => [block('DAC12', words(0x1c0, '0CTL 1CTL - - 0DAT 1DAT', 'DAC12_'))],
  dma1xx: () => [
    block(
      'DMA',
      words(0x122, 'DMACTL0 DMACTL1'),
      ...[0, 1, 2].map((channel) => words(0x1e0 + 8 * channel, 'CTL SA DA SZ', `DMA${channel}`)),
    ),
  ],
  dma2xx: () => [
    block(
      'DMA',
      words(0x122, 'DMACTL0 DMACTL1 DMAIV'),
      ...[0, 1, 2].map((channel) => words(0x1d0 + 12 * channel, 'CTL - - - - SZ', `DMA${channel}`)),
      ...[0, 1, 2].map((channel) => addresses(0x1d2 + 12 * channel, 'SA DA', `DMA${channel}`)),
    ),
  ],
  moreDma: () => [block('DMA', dmaChannels([3, 4, 5]))],
  i2c: () => [
    block(
      'I2C',
      bytes(0x50, 'IE IFG NDAT', 'I2C'),
      aliases(bytes(0x71, 'TCTL DCTL PSC SCLH SCLL DRB', 'I2C')),
      words(0x118, 'OA SA IV', 'I2C'),
    ),
  ],
  portMapping: () => [block('PMAP', words(0x1c0, 'PMAPKEYID PMAPCTL'), bytes(0x1e0, series('P4MAP', 8)))],
  usb: () => [
    block(
      'USB',
      words(0x900, 'KEYID CNF PHYCTL - PWRCTL - - - PLLCTL PLLDIVB PLLIR', 'USB'),
      words(0x932, 'VECINT - MAINT TSREG FN', 'USB'),
      bytes(0x93c, 'CTL IE IFG FUNADR', 'USB'),
    ),
  ],
  aes: () => [block('AES', words(0x9c0, 'CTL0 CTL1 STAT KEY DIN DOUT XDIN XIN', 'AESA'))],
  ramController: () => [block('RAM', words(0x158, 'RCCTL0'))],
  interruptController: () => [block('ICC', words(0x6c0, `SC MVS ${series('ILSR', 4)}`, 'ICC'))],
  enhancedComparators: () =>
    ['CP0', 'CP1'].map((name, index) =>
      block(name, words(0x8e0 + 0x20 * index, 'CTL0 CTL1 - INT IV - - - DACCTL DACDATA', name)),
    ),
  analogCombos: () =>
    ['SAC0', 'SAC1', 'SAC2', 'SAC3'].map((name, index) =>
      block(name, words(0xc80 + 0x10 * index, 'OA PGA DAC DAT DACSTS IV', name)),
    ),
} satisfies Record<string, () => RegisterBlock[]>;

export type OtherModule = keyof typeof OTHER_BLOCKS;
