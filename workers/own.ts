import { expose } from 'comlink';
import { startOwnWorker } from '../src/lab/own/own-worker.ts';

expose(startOwnWorker);
