import { type MessagePort, workerData } from 'node:worker_threads';
import { readSvd } from './read-svd';

const { path, port } = workerData as { path: string; port: MessagePort };
port.postMessage(readSvd(path));
