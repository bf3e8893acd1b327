// The bit fields of the registers that firmware uses most, from the families' user's guides.
import type { Field } from '../../../peripherals/device';
import type { Family } from '../peripherals/description';
import { isEarly } from './register-block';

/** From bit 0 up. `NAME:2` has two bits, and `-` is one that is skipped. */
function fields(layout: string): Field[] {
  const all: Field[] = [];
  let position = 0;
  for (const word of layout.split(' ')) {
    const [name, bits = '1'] = word.split(':');
    if (name !== '-') all.push({ name, position, width: Number(bits) });
    position += Number(bits);
  }
  return all;
}

const SERIAL_STATUS = 'UCBUSY UCADDR UCRXERR UCBRK UCPE UCOE UCFE UCLISTEN';
const SERIAL_CONTROL_1 = 'UCSWRST UCTXBRK UCTXADDR UCDORM UCBRKIE UCRXEIE UCSSEL:2';
const SERIAL_CONTROL_0 = 'UCSYNC UCMODE:2 UCSPB UC7BIT UCMSB UCPAR UCPEN';

type Table = readonly (readonly [RegExp, string])[];

const COMMON: Table = [
  [/^P(\d+|J)(IN|OUT|DIR|REN|DS|SEL[012C]?|IES|IE|IFG)$/, 'BIT0 BIT1 BIT2 BIT3 BIT4 BIT5 BIT6 BIT7'],
  [/^TA\d?CTL$/, 'TAIFG TAIE TACLR - MC:2 ID:2 TASSEL:2'],
  [/^TB\d?CTL$/, 'TBIFG TBIE TBCLR - MC:2 ID:2 TBSSEL:2 - CNTL:2 TBCLGRP:2'],
  [/^TA\d?CCTL\d$/, 'CCIFG COV OUT CCI CCIE OUTMOD:3 CAP - SCCI SCS CCIS:2 CM:2'],
  [/^TB\d?CCTL\d$/, 'CCIFG COV OUT CCI CCIE OUTMOD:3 CAP CLLD:2 SCS CCIS:2 CM:2'],
  [/^UCA\dCTL0$/, SERIAL_CONTROL_0],
  [/^UCA\dCTL1$/, SERIAL_CONTROL_1],
  [/^UCA\dCTLW0$/, `${SERIAL_CONTROL_1} ${SERIAL_CONTROL_0}`],
  [/^UCA\dSTATW?$/, SERIAL_STATUS],
  [/^UCA\dMCTL$/, 'UCOS16 UCBRS:3 UCBRF:4'],
  [/^UCA\dMCTLW$/, 'UCOS16 -:3 UCBRF:4 UCBRS:8'],
  [/^UC[AB]\dIE$/, 'UCRXIE UCTXIE'],
  [/^UC[AB]\dIFG$/, 'UCRXIFG UCTXIFG'],
];

const EARLY: Table = [
  [/^WDTCTL$/, 'WDTIS:2 WDTSSEL WDTCNTCL WDTTMSEL WDTNMI WDTNMIES WDTHOLD'],
  [/^IE1$/, 'WDTIE OFIE -:2 NMIIE ACCVIE'],
  [/^IFG1$/, 'WDTIFG OFIFG -:2 NMIIFG'],
  [/^DCOCTL$/, 'MOD:5 DCO:3'],
  [/^BCSCTL2$/, 'DCOR DIVS:2 SELS DIVM:2 SELM:2'],
  [/^ADC10CTL0$/, 'ADC10SC ENC ADC10IFG ADC10IE ADC10ON REFON REF2_5V MSC REFBURST REFOUT ADC10SR ADC10SHT:2 SREF:3'],
  [/^ADC10CTL1$/, 'ADC10BUSY CONSEQ:2 ADC10SSEL:2 ADC10DIV:3 ISSH ADC10DF SHS:2 INCH:4'],
];

const LATER: Table = [
  [/^WDTCTL$/, 'WDTIS:3 WDTCNTCL WDTTMSEL WDTSSEL:2 WDTHOLD'],
  [/^SFRIE1$/, 'WDTIE OFIE - VMAIE NMIIE'],
  [/^SFRIFG1$/, 'WDTIFG OFIFG - VMAIFG NMIIFG'],
  [/^PM5CTL0$/, 'LOCKLPM5'],
];

export function fieldsOf(register: string, family: Family): Field[] {
  const found = [...COMMON, ...(isEarly(family) ? EARLY : LATER)].find(([pattern]) => pattern.test(register));
  return found ? fields(found[1]) : [];
}
