// What a name means in a frame.
export { findFunctions } from '../names/globals';
export { nearbyNames, thisObject } from '../names/in-frame';
export { findType, isTypeName } from '../names/types';
export { findValue } from '../names/values';
