import type { BoardInput, BoardState } from '../../../adapter/dap/messages';
import type { BoardMessages } from '../../board/messages';
import { h } from '../shared/dom';
import { connect } from '../shared/host';
import { AnalogInputs } from './analog';
import { Lights } from './lights';
import './style.css';
import { durationText, rateText } from './units';
import { waveforms } from './waveforms';

const SPANS = [1e-4, 1e-3, 5e-3, 0.02, 0.1, 0.5, 2, 5, 20, 100];
const USUAL_SPAN = 5;

const host = connect<BoardMessages, { span: number }>(receive);
const send = (input: BoardInput): void => host.postMessage({ type: 'input', input });

const lights = new Lights(send);
const analogInputs = new AnalogInputs(send);
const [device, time, clocks] = [
  h('strong'),
  h('span', { class: 'time code', title: 'Simulated time' }),
  h('p', { class: 'quiet' }),
];
const realTime = h('input', { type: 'checkbox' });
const spans = h(
  'select',
  { 'aria-label': 'Time span' },
  ...SPANS.map((value) => h('option', { value }, durationText(value))),
);
const traces = h('div');
const notice = h('p', { class: 'notice', role: 'status' });
const board = h(
  'main',
  { hidden: true },
  h('header', {}, device, time, h('label', {}, realTime, 'Real time')),
  clocks,
  lights.element,
  h('p', { class: 'quiet' }, 'Outputs are round. Click a square input to hold it, and again to let go.'),
  analogInputs.element,
  h('header', {}, h('h2', {}, 'Waveforms'), h('label', {}, 'Last', spans)),
  traces,
);

function show(state: BoardState, span: number): void {
  device.textContent = state.device.toUpperCase();
  time.textContent = `${state.seconds.toFixed(6)} s`;
  clocks.textContent = state.clocks.map(({ name, hertz }) => `${name} ${rateText(hertz)}`).join(' · ');
  realTime.checked = state.isRealTime;
  lights.show(state);
  analogInputs.show(state);
  traces.replaceChildren(...waveforms(state, span));
}

function receive(message: BoardMessages['incoming']): void {
  const text = message.type === 'notice' ? message.text : (message.state.note ?? '');
  if (notice.textContent !== text) notice.textContent = text;
  board.hidden = message.type === 'notice';
  if (message.type === 'state') show(message.state, message.span);
}

function chooseSpan(): void {
  const span = Number(spans.value);
  host.setState({ span });
  host.postMessage({ type: 'span', span });
}

realTime.addEventListener('change', () => send({ isRealTime: realTime.checked }));
spans.addEventListener('change', chooseSpan);
spans.value = String(host.getState()?.span ?? USUAL_SPAN);
document.body.append(board, notice);
chooseSpan();
