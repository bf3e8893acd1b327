// A JTAG debug port with one memory access port (Arm Debug Interface v5), for OpenOCD's remote_bitbang driver.
// Usage: debug-port.mjs QEMU-SOCKET JTAG-SOCKET
import { createServer } from 'node:net';
import { CortexM3 } from './cortex-m3.mjs';

const IDCODE_VALUE = 0x4ba00477;
const Instruction = { abort: 8, debugPort: 10, accessPort: 11, idCode: 14 };
const [CTRL_STAT, SELECT] = [4, 8];
const [CSW, TAR, DRW, BANKED_DATA, BASE, IDR] = [0, 4, 12, 16, 0xf8, 0xfc];
const [STICKY_ERROR, POWER_REQUESTS] = [0x20, 0x50000000];
const [INCREMENT, PACKED, DEVICE_ENABLED] = [0x10, 0x20, 0x40];
const ACKNOWLEDGED = 2n;

/** IEEE 1149.1: the next state with TMS low, and with it high. */
const NEXT_STATES = { reset: ['idle', 'reset'], idle: ['idle', 'selectDR'] };
for (const [register, afterSelect] of Object.entries({ DR: 'selectIR', IR: 'reset' })) {
  const steps = {
    capture: 'shift exit1',
    shift: 'shift exit1',
    exit1: 'pause update',
    pause: 'pause exit2',
    exit2: 'shift update',
  };
  for (const [state, next] of Object.entries(steps)) {
    NEXT_STATES[state + register] = next.split(' ').map((name) => name + register);
  }
  NEXT_STATES[`select${register}`] = [`capture${register}`, afterSelect];
  NEXT_STATES[`update${register}`] = ['idle', 'selectDR'];
}

const [qemuSocket, jtagSocket] = process.argv.slice(2);
const cpu = await CortexM3.open(qemuSocket);
const port = { control: 0, error: 0, select: 0, csw: 2, address: 0, result: 0 };
const tap = { state: 'reset', instruction: Instruction.idCode, shifted: 0n, length: 1n };

function readDebugPort(register) {
  if (register === CTRL_STAT) return (port.control & 0x50000f01) | ((port.control & POWER_REQUESTS) << 1) | port.error;
  return { 0: IDCODE_VALUE, [SELECT]: port.select }[register] ?? 0;
}

function writeDebugPort(register, value) {
  if (register === SELECT) port.select = value;
  if (register === CTRL_STAT) port.control = value;
  if (register === CTRL_STAT && value & STICKY_ERROR) port.error = 0;
}

/** With no value, it reads. */
async function accessMemory(register, value) {
  const size = 1 << (port.csw & 3);
  const address = (register === DRW ? port.address : (port.address & ~15) | (register & 12)) >>> 0;
  if (register === DRW && port.csw & INCREMENT) port.address += size;
  if (value !== undefined) return cpu.write(address, value, size);
  const word = await cpu.read((address & ~3) >>> 0);
  if (word === undefined) port.error = STICKY_ERROR;
  return word;
}

function useAccessPort(register, value) {
  if (port.select >>> 24) return 0;
  if (register === DRW || (register & 0xf0) === BANKED_DATA) return accessMemory(register, value);
  if (value !== undefined && register === CSW) port.csw = value & ~PACKED;
  if (value !== undefined && register === TAR) port.address = value;
  return { [CSW]: port.csw | DEVICE_ENABLED, [TAR]: port.address, [BASE]: 0xe00ff003, [IDR]: 0x24770011 }[register];
}

async function updateData() {
  const register = Number(tap.shifted & 6n) << 1;
  const value = tap.shifted & 1n ? undefined : Number(tap.shifted >> 3n);
  if (tap.instruction === Instruction.accessPort) {
    const result = await useAccessPort(register | (port.select & 0xf0), value);
    if (value === undefined) port.result = result ?? 0;
  } else if (tap.instruction === Instruction.debugPort) {
    if (value === undefined) port.result = readDebugPort(register);
    else writeDebugPort(register, value);
  }
}

function capturedData() {
  if (tap.instruction === Instruction.idCode) return [BigInt(IDCODE_VALUE), 32n];
  const isBypass = !Object.values(Instruction).includes(tap.instruction);
  return isBypass ? [0n, 1n] : [(BigInt(port.result >>> 0) << 3n) | ACKNOWLEDGED, 35n];
}

function risingEdge(tms, tdi) {
  if (tap.state === 'captureIR') [tap.shifted, tap.length] = [1n, 4n];
  if (tap.state === 'captureDR') [tap.shifted, tap.length] = capturedData();
  if (tap.state.startsWith('shift')) tap.shifted = (tap.shifted >> 1n) | (BigInt(tdi) << (tap.length - 1n));
  tap.state = NEXT_STATES[tap.state][tms];
  if (tap.state === 'reset') tap.instruction = Instruction.idCode;
  if (tap.state === 'updateIR') tap.instruction = Number(tap.shifted);
}

/** `R` reads TDO, and a digit sets TCK, TMS and TDI. */
async function serve(socket) {
  let clock = 0;
  for await (const chunk of socket.setEncoding('latin1')) {
    let answers = '';
    for (const character of chunk) {
      if (character === 'R') answers += tap.shifted & 1n;
      if (character < '0' || character > '7') continue;
      const pins = Number(character);
      const isRising = pins & 4 && !clock;
      clock = pins & 4;
      if (isRising) risingEdge((pins >> 1) & 1, pins & 1);
      if (isRising && tap.state === 'updateDR') await updateData();
    }
    if (answers) socket.write(answers);
  }
}

createServer(serve).listen(jtagSocket);
