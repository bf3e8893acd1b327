// The kernel's arch/mips/include/uapi/asm/signal.h and siginfo.h, which follow IRIX.
import { names } from '../../registers/tables';
import type { SignalAbi } from '../linux/signal-abi';

const SIGNALS =
  'HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM USR1 USR2 CHLD PWR WINCH URG IO STOP TSTP CONT ' +
  'TTIN TTOU VTALRM PROF XCPU XFSZ';

export function signalAbi(): SignalAbi {
  return {
    names: names(SIGNALS).map((name) => `SIG${name}`),
    lastRealTime: 127,
    hasCodeFirst: true,
    // SI_ASYNCIO, SI_TIMER and SI_MESGQ
    genericCodes: { [-2]: -4, [-3]: -2, [-4]: -3 },
  };
}
