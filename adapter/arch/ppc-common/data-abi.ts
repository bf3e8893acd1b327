import { doubleDoubleIn, type RealFormat } from '../../binary/floats';
import type { DataModel } from '../../binary/integers';
import { readInteger } from '../../registers/register-values';
import type { BuildEvidence, DataAbi } from '../data-abi';

/** Its bits 2 and 3 are 1 for IBM's format and 3 for IEEE's. A compiler sets them where code uses a `long double`. */
const TAG_GNU_POWER_ABI_FP = 4;
/** From this version on, GCC describes an IEEE `long double` as a typedef of a type with 128 in its name. */
const FIRST_GCC_WITH_TYPEDEF = 12;

function longDoubleFormat(evidence: BuildEvidence, ibm: RealFormat): RealFormat | undefined {
  const { producer, isBaseType } = evidence;
  const flag = [...producer.matchAll(/-mabi=(ieee|ibm)longdouble/g)].at(-1)?.[1];
  if (flag) return flag === 'ieee' ? 'quad' : ibm;
  if (isBaseType && Number(/^GNU \S+ (\d+)\./.exec(producer)?.[1]) >= FIRST_GCC_WITH_TYPEDEF) return ibm;
  const recorded = ((evidence.gnuAttribute(TAG_GNU_POWER_ABI_FP) ?? 0) >> 2) & 3;
  if (recorded & 1) return recorded === 3 ? 'quad' : ibm;
  // glibc's headers turn `printf` into `__printfieee128`, and so on. A library for both formats has the plain name too.
  const names = new Set(evidence.dynamicNames());
  const plainNames = [...names].flatMap((name) => /^__(\w+)ieee128$/.exec(name)?.[1] ?? []);
  return plainNames.length > 0 && !plainNames.some((name) => names.has(name)) ? 'quad' : undefined;
}

export function dataAbi({ wordSize, byteOrder }: DataModel): DataAbi {
  const ibm = doubleDoubleIn(byteOrder);
  return {
    longDouble: { format: ibm, size: 16 },
    longDoubleFormat: (evidence) => longDoubleFormat(evidence, ibm),
    floatFormatIn: ({ type }) => (type.kind === 'float' ? 'double' : undefined),
    widerNames: ({ name, type, parts }) => (type.kind === 'float' ? [parts?.[0].register ?? `vs${name.slice(1)}`] : []),
    threadStorage: {
      variant: 'above',
      gap: 0,
      pointerBias: 0x7000,
      glibcTableOffset: -wordSize,
      blockBias: 0x8000,
      threadPointer: (registers) => readInteger(registers, wordSize === 8 ? 'r13' : 'r2'),
    },
  };
}
