import { LANE_TYPES } from '../../../src/webviews/registers/lane-types';
import { vectorSheet } from '../../../src/webviews/registers/sheets';

export const laneType = (wanted) => LANE_TYPES.find(({ name }) => name === wanted);

export function wide(name, bytes, more = {}) {
  const role = { z: 'vector', p: 'predicate', k: 'mask' }[name[0]];
  const laneExpressions = { 1: `$${name}.b`, 4: `$${name}.s`, 8: `$${name}.d` };
  return { name, role, size: bytes.length, bytes: Buffer.from(bytes).toString('base64'), laneExpressions, ...more };
}

export const snapshotOf = (registers, more = {}) => ({
  threadId: 1,
  innermost: true,
  writable: true,
  laneOrder: 'little',
  wide: registers,
  scalars: [],
  ...more,
});

export const counting = (length) => Array.from({ length }, (_, index) => index);

export const allOfType = (bank, type) => ({ bank, type: laneType(type), rowType: () => ({ type: laneType(type) }) });

export function vectorRows(snapshot, type, { previous = undefined, ...choices } = {}) {
  return vectorSheet({ snapshot, previous }, { ...allOfType('z', type), ...choices }).rows;
}
