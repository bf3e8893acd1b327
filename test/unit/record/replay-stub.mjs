// Stands in for QEMU's user mode by replaying a captured run. It can step only from a state that QEMU was in, to the
// last byte of registers and memory, and from any other it reports that the program was killed.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { parentPort, workerData } from 'node:worker_threads';

const { run, program, architecture, log } = workerData;
const PAGE = 4096;
const STOPPED = 'T05thread:01;';
const KILLED = 'X09';
const names = Object.keys(run.registers);
const breakpoints = new Set();
const pages = new Map();
let registers = { ...run.registers };

const pageStart = (address) => address - (address % PAGE);
const bytesFrom = (address) => pages.get(pageStart(address))?.subarray(address % PAGE) ?? Buffer.alloc(0);

function read(address, length) {
  const first = bytesFrom(address).subarray(0, length);
  if (first.length === 0 || first.length === length) return first;
  return Buffer.concat([first, read(address + first.length, length - first.length)]);
}

function load() {
  registers = { ...run.registers };
  pages.set(run.base, Buffer.concat([readFileSync(program)], PAGE));
  for (const { address, size } of run.windows) {
    for (const end of [address, address + size - 1]) pages.set(pageStart(end), Buffer.alloc(PAGE));
  }
}

function apply(step) {
  Object.assign(registers, step.registers);
  for (const [address, byte] of step.stores) bytesFrom(address)[0] = byte;
}

const state = () =>
  [...Object.values(registers), ...run.windows.map(({ address, size }) => read(address, size).toString('hex'))].join();

const stepsByState = new Map();
load();
for (const step of run.steps) {
  stepsByState.set(state(), step);
  apply(step);
}
load();

function resume(isStep) {
  do {
    const step = stepsByState.get(state());
    if (!step) return KILLED;
    apply(step);
  } while (!isStep && !breakpoints.has(Buffer.from(registers.pc, 'hex').readUInt32LE()));
  return STOPPED;
}

const description = `<target><architecture>${architecture}</architecture><feature name="replay">${names
  .map((name) => `<reg name="${name}" bitsize="${registers[name].length * 4}"/>`)
  .join('')}</feature></target>`;
const number = (hex) => parseInt(hex, 16);

function readDescription(offset, length) {
  const end = number(offset) + number(length);
  return (end < description.length ? 'm' : 'l') + description.slice(number(offset), end);
}

function writeRegisters(hex) {
  let at = 0;
  for (const name of names) {
    const { length } = registers[name];
    registers[name] = hex.slice(at, at + length);
    at += length;
  }
}

/** A handler that returns nothing answers OK. */
const HANDLERS = [
  [/^qqemu\.sstepbits/, () => 'ENABLE=1,NOIRQ=2,NOTIMER=4'],
  [/^qSupported/, () => 'PacketSize=1000;qXfer:features:read+;qXfer:auxv:read+'],
  [/^qXfer:features:read:target\.xml:(\w+),(\w+)/, readDescription],
  [/^qXfer:auxv/, () => 'l'],
  [/^qfThreadInfo/, () => 'm01'],
  [/^qsThreadInfo/, () => 'l'],
  [/^\?/, () => STOPPED],
  [/^vCont\?/, () => 'vCont;c;C;s;S'],
  [/^vCont;([cs])/, (action) => resume(action === 's')],
  [/^[HD]/, () => {}],
  [/^g/, () => Object.values(registers).join('')],
  [/^G(\w+)/, writeRegisters],
  [/^p(\w+)/, (index) => registers[names[number(index)]]],
  [/^P(\w+)=(\w+)/, (index, hex) => void (registers[names[number(index)]] = hex)],
  [/^m(\w+),(\w+)/, (address, length) => read(number(address), number(length)).toString('hex') || 'E14'],
  [
    /^M(\w+),\w+:(\w+)/,
    (address, hex) => Buffer.from(hex, 'hex').forEach((byte, at) => bytesFrom(number(address) + at).fill(byte, 0, 1)),
  ],
  [/^Z0,(\w+)/, (address) => void breakpoints.add(number(address))],
  [/^z0,(\w+)/, (address) => void breakpoints.delete(number(address))],
];

function answer(packet) {
  log.postMessage(packet);
  const [pattern, handle] = HANDLERS.find(([candidate]) => candidate.test(packet)) ?? [];
  if (!pattern) return '';
  return handle(...pattern.exec(packet).slice(1)) ?? 'OK';
}

const server = createServer({ noDelay: true }, (socket) => {
  let input = '';
  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    input += chunk.toString('latin1');
    let end = 0;
    for (const match of input.matchAll(/\$([^#]*)#../g)) {
      const reply = answer(match[1]);
      const sum = Buffer.from(reply).reduce((total, byte) => total + byte, 0);
      socket.write(`+$${reply}#${Buffer.of(sum & 255).toString('hex')}`);
      end = match.index + match[0].length;
    }
    input = input.slice(end);
  });
});
server.listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));
