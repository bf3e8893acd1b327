// The System Control Space, by CMSIS's names (Armv7-M Architecture Reference Manual, B3.2 to B3.4).
import type { Device, DeviceRegister, Field, NamedValue, Part, RegisterGroup } from '../../peripherals/device';
import type { RegisterDescription } from '../../registers/description';

const READ_ONLY = { access: 'read-only' } as const;
const WRITE_ONLY = { access: 'write-only' } as const;
const ONE_TO_SET = { writeEffect: 'oneToSet' } as const;
const ONE_TO_CLEAR = { writeEffect: 'oneToClear' } as const;
const MAINLINE_ONLY = 'Armv6-M and Armv8-M Baseline do not have it';

/** `bits` is one bit, or the highest and the lowest. */
function field(name: string, bits: number | [number, number], description: string, more?: Partial<Field>): Field {
  const [high, low] = typeof bits === 'number' ? [bits, bits] : bits;
  return { name, description, position: low, width: high - low + 1, ...more };
}

function named(names: Record<number, string>): { values: NamedValue[] } {
  return { values: Object.entries(names).map(([value, name]) => ({ name, value: BigInt(value) })) };
}

function register(
  name: string,
  address: number,
  description: string,
  fields: Field[] = [],
  more?: Partial<DeviceRegister>,
): DeviceRegister {
  return { kind: 'register', name, description, address: BigInt(address), size: 4, fields, ...more };
}

function group(
  name: string,
  description: string,
  members: Part[],
  kind: RegisterGroup['kind'] = 'group',
): RegisterGroup {
  return { kind, name, description, address: members[0].address, members };
}

function sysTick(): RegisterGroup {
  return group('SysTick', 'System timer', [
    register('CTRL', 0xe000e010, 'Control and status', [
      field('ENABLE', 0, 'The counter runs'),
      field('TICKINT', 1, 'Reaching 0 makes the SysTick exception pending'),
      field('CLKSOURCE', 2, 'Clock source', named({ 0: 'External', 1: 'Processor' })),
      field('COUNTFLAG', 16, 'It has reached 0 since the last read', { ...READ_ONLY, readAction: 'clear' }),
    ]),
    register('LOAD', 0xe000e014, 'Reload value', [field('RELOAD', [23, 0], 'What the counter starts from')]),
    register('VAL', 0xe000e018, 'Current value', [field('CURRENT', [23, 0], 'The count', { writeEffect: 'clear' })]),
    register(
      'CALIB',
      0xe000e01c,
      'Calibration',
      [
        field('TENMS', [23, 0], 'The reload value for 10 ms, or 0 if it is not known'),
        field('SKEW', 30, 'TENMS is not exact'),
        field('NOREF', 31, 'There is no external clock'),
      ],
      READ_ONLY,
    ),
  ]);
}

function nvic(): RegisterGroup {
  const INTERRUPTS = 496;
  const words = (name: string, address: number, what: string, perWord: number, more: Partial<DeviceRegister>) => {
    const width = 32 / perWord;
    const word = (index: number) => {
      const first = index * perWord;
      const count = Math.min(perWord, INTERRUPTS - first);
      const fields = Array.from({ length: count }, (_, at) => ({
        name: `IRQ${first + at}`,
        position: at * width,
        width,
      }));
      return register(`[${index}]`, address + 4 * index, `Interrupts ${first} to ${first + count - 1}`, fields, more);
    };
    return group(
      name,
      what,
      Array.from({ length: Math.ceil(INTERRUPTS / perWord) }, (_, index) => word(index)),
      'array',
    );
  };
  return group('NVIC', 'Nested vectored interrupt controller', [
    words('ISER', 0xe000e100, 'Enabled; 1 enables', 32, ONE_TO_SET),
    words('ICER', 0xe000e180, 'Enabled; 1 disables', 32, ONE_TO_CLEAR),
    words('ISPR', 0xe000e200, 'Pending; 1 sets', 32, ONE_TO_SET),
    words('ICPR', 0xe000e280, 'Pending; 1 clears', 32, ONE_TO_CLEAR),
    words('IABR', 0xe000e300, 'Active. Armv6-M does not have it', 32, READ_ONLY),
    words('IPR', 0xe000e400, 'Priorities', 4, {}),
    register(
      'STIR',
      0xe000ef00,
      `Software trigger. ${MAINLINE_ONLY}`,
      [field('INTID', [8, 0], 'The interrupt to make pending')],
      WRITE_ONLY,
    ),
  ]);
}

function controlRegisters(): DeviceRegister[] {
  const exceptions = named({
    2: 'NMI',
    3: 'HardFault',
    4: 'MemManage',
    5: 'BusFault',
    6: 'UsageFault',
    7: 'SecureFault',
    11: 'SVCall',
    12: 'DebugMonitor',
    14: 'PendSV',
    15: 'SysTick',
  });
  return [
    register(
      'CPUID',
      0xe000ed00,
      'Which processor this is',
      [
        field('REVISION', [3, 0], 'The p of rNpM'),
        field('PARTNO', [15, 4], 'Part number'),
        field('ARCHITECTURE', [19, 16], 'Architecture'),
        field('VARIANT', [23, 20], 'The r of rNpM'),
        field('IMPLEMENTER', [31, 24], 'Implementer', named({ 0x41: 'Arm' })),
      ],
      READ_ONLY,
    ),
    register('ICSR', 0xe000ed04, 'Interrupt control and state', [
      field('VECTACTIVE', [8, 0], 'The exception that is running. Interrupts start at 16', {
        ...READ_ONLY,
        ...exceptions,
      }),
      field('RETTOBASE', 11, 'No other exception is active', READ_ONLY),
      field('VECTPENDING', [20, 12], 'The most urgent pending exception', { ...READ_ONLY, ...exceptions }),
      field('ISRPENDING', 22, 'An interrupt is pending', READ_ONLY),
      field('ISRPREEMPT', 23, 'A pending exception will be taken on leaving the halt', READ_ONLY),
      field('PENDSTCLR', 25, '1 clears a pending SysTick', WRITE_ONLY),
      field('PENDSTSET', 26, 'SysTick is pending', ONE_TO_SET),
      field('PENDSVCLR', 27, '1 clears a pending PendSV', WRITE_ONLY),
      field('PENDSVSET', 28, 'PendSV is pending', ONE_TO_SET),
      field('NMIPENDSET', 31, 'NMI is pending', ONE_TO_SET),
    ]),
    register('VTOR', 0xe000ed08, 'Address of the vector table', [
      field('TBLOFF', [31, 7], 'The address without its low 7 bits'),
    ]),
    register(
      'AIRCR',
      0xe000ed0c,
      'Application interrupt and reset control',
      [
        field('VECTRESET', 0, '1 resets the processor alone', WRITE_ONLY),
        field('VECTCLRACTIVE', 1, '1 makes all exceptions inactive', WRITE_ONLY),
        field('SYSRESETREQ', 2, '1 asks for a reset of the system', ONE_TO_SET),
        field('PRIGROUP', [10, 8], 'Where a priority splits into group and subpriority'),
        field('ENDIANNESS', 15, 'Byte order of data', { ...READ_ONLY, ...named({ 0: 'Little', 1: 'Big' }) }),
        field('VECTKEY', [31, 16], 'A write needs 0x05fa here'),
      ],
      { writeKey: { mask: 0xffff0000n, value: 0x05fa0000n } },
    ),
    register('SCR', 0xe000ed10, 'System control', [
      field('SLEEPONEXIT', 1, 'Sleep on returning to Thread mode'),
      field('SLEEPDEEP', 2, 'Sleep is deep'),
      field('SEVONPEND', 4, 'An interrupt that becomes pending is an event'),
    ]),
    register('CCR', 0xe000ed14, 'Configuration and control', [
      field('NONBASETHRDENA', 0, 'Thread mode may be entered with exceptions active'),
      field('USERSETMPEND', 1, 'Unprivileged code may write STIR'),
      field('UNALIGN_TRP', 3, 'An unaligned access faults'),
      field('DIV_0_TRP', 4, 'Division by zero faults'),
      field('BFHFNMIGN', 8, 'HardFault and NMI handlers ignore precise bus faults'),
      field('STKALIGN', 9, 'Exceptions align the stack to 8 bytes'),
      field('DC', 16, 'The data cache is on'),
      field('IC', 17, 'The instruction cache is on'),
      field('BP', 18, 'Branch prediction is on'),
    ]),
    register('SHPR1', 0xe000ed18, `Priorities of system handlers. ${MAINLINE_ONLY}`, [
      field('PRI_4', [7, 0], 'MemManage'),
      field('PRI_5', [15, 8], 'BusFault'),
      field('PRI_6', [23, 16], 'UsageFault'),
    ]),
    register('SHPR2', 0xe000ed1c, 'Priorities of system handlers', [field('PRI_11', [31, 24], 'SVCall')]),
    register('SHPR3', 0xe000ed20, 'Priorities of system handlers', [
      field('PRI_12', [7, 0], 'DebugMonitor'),
      field('PRI_14', [23, 16], 'PendSV'),
      field('PRI_15', [31, 24], 'SysTick'),
    ]),
    register('SHCSR', 0xe000ed24, 'System handler control and state', [
      field('MEMFAULTACT', 0, 'MemManage is active'),
      field('BUSFAULTACT', 1, 'BusFault is active'),
      field('USGFAULTACT', 3, 'UsageFault is active'),
      field('SVCALLACT', 7, 'SVCall is active'),
      field('MONITORACT', 8, 'DebugMonitor is active'),
      field('PENDSVACT', 10, 'PendSV is active'),
      field('SYSTICKACT', 11, 'SysTick is active'),
      field('USGFAULTPENDED', 12, 'UsageFault is pending'),
      field('MEMFAULTPENDED', 13, 'MemManage is pending'),
      field('BUSFAULTPENDED', 14, 'BusFault is pending'),
      field('SVCALLPENDED', 15, 'SVCall is pending'),
      field('MEMFAULTENA', 16, 'MemManage is enabled'),
      field('BUSFAULTENA', 17, 'BusFault is enabled'),
      field('USGFAULTENA', 18, 'UsageFault is enabled'),
    ]),
  ];
}

function faultRegisters(): DeviceRegister[] {
  return [
    register(
      'CFSR',
      0xe000ed28,
      `Configurable fault status. ${MAINLINE_ONLY}`,
      [
        field('IACCVIOL', 0, 'MemManage: the code is not executable'),
        field('DACCVIOL', 1, 'MemManage: a load or store was not permitted'),
        field('MUNSTKERR', 3, 'MemManage in returning from an exception'),
        field('MSTKERR', 4, 'MemManage in entering an exception'),
        field('MLSPERR', 5, 'MemManage in saving floating-point registers'),
        field('MMARVALID', 7, 'MMFAR holds the address'),
        field('IBUSERR', 8, 'BusFault in fetching an instruction'),
        field('PRECISERR', 9, 'BusFault at the stacked PC'),
        field('IMPRECISERR', 10, 'BusFault some time before the stacked PC'),
        field('UNSTKERR', 11, 'BusFault in returning from an exception'),
        field('STKERR', 12, 'BusFault in entering an exception'),
        field('LSPERR', 13, 'BusFault in saving floating-point registers'),
        field('BFARVALID', 15, 'BFAR holds the address'),
        field('UNDEFINSTR', 16, 'UsageFault: an undefined instruction'),
        field('INVSTATE', 17, 'UsageFault: an invalid state, such as no Thumb bit'),
        field('INVPC', 18, 'UsageFault: an invalid exception return'),
        field('NOCP', 19, 'UsageFault: the coprocessor is off or absent'),
        field('STKOF', 20, 'UsageFault: the stack passed its limit (Armv8-M)'),
        field('UNALIGNED', 24, 'UsageFault: an unaligned access'),
        field('DIVBYZERO', 25, 'UsageFault: division by zero'),
      ],
      ONE_TO_CLEAR,
    ),
    register(
      'HFSR',
      0xe000ed2c,
      `HardFault status. ${MAINLINE_ONLY}`,
      [
        field('VECTTBL', 1, 'The vector table could not be read'),
        field('FORCED', 30, 'Another fault escalated: see CFSR'),
        field('DEBUGEVT', 31, 'A debug event, with no debugger to take it'),
      ],
      ONE_TO_CLEAR,
    ),
    register(
      'DFSR',
      0xe000ed30,
      'Debug fault status',
      [
        field('HALTED', 0, 'A request to halt, or a step'),
        field('BKPT', 1, 'A breakpoint'),
        field('DWTTRAP', 2, 'A watchpoint'),
        field('VCATCH', 3, 'A vector catch'),
        field('EXTERNAL', 4, 'An external request'),
      ],
      ONE_TO_CLEAR,
    ),
    register('MMFAR', 0xe000ed34, `Address of a MemManage fault, if MMARVALID. ${MAINLINE_ONLY}`),
    register('BFAR', 0xe000ed38, `Address of a BusFault, if BFARVALID. ${MAINLINE_ONLY}`),
    register('AFSR', 0xe000ed3c, `Auxiliary fault status, as the vendor defines it. ${MAINLINE_ONLY}`),
  ];
}

function scb(): RegisterGroup {
  const permissions = named({ 0: 'Denied', 1: 'Privileged', 3: 'Full' });
  return group('SCB', 'System control block', [
    ...controlRegisters(),
    ...faultRegisters(),
    register('CPACR', 0xe000ed88, `Coprocessor access control. ${MAINLINE_ONLY}`, [
      field('CP10', [21, 20], 'Access to the FPU', permissions),
      field('CP11', [23, 22], 'Must be the same as CP10', permissions),
    ]),
  ]);
}

/** Nothing for an application processor. */
export function cortexMDevice(registers: RegisterDescription): Device | undefined {
  if (!registers.find('xpsr')) return undefined;
  return { name: 'Cortex-M', peripherals: [nvic(), scb(), sysTick()] };
}
