import { expose, proxy } from 'comlink';
import { lazy } from '../src/core/queue.ts';
import { ExperimentService } from '../src/lab/background/experiment-service.ts';
import { Keyring } from '../src/lab/background/keyring.ts';
import { ModelCache } from '../src/lab/background/model-cache.ts';
import { pictureFiles } from '../src/lab/background/picture-files.ts';
import { PictureViewer } from '../src/lab/background/picture-viewer.ts';
import { RunStore } from '../src/lab/background/run-store.ts';
import { RunTransfer } from '../src/lab/background/run-transfer.ts';
import { StageSpace } from '../src/lab/background/stage-space.ts';
import { browserPlatform } from '../src/platform/browser/index.ts';

// The page names this worker after the address of the models, which a worker cannot work out.
const platform = lazy(() => browserPlatform({ modelsUrl: self.name }));
const runStore = new RunStore(new URL('../', self.name).href);
const services = {
  runStore: proxy(runStore),
  runTransfer: proxy(new RunTransfer(runStore, platform)),
  pictureViewer: proxy(new PictureViewer(runStore, platform)),
  stageSpace: proxy(new StageSpace()),
  keyring: proxy(new Keyring()),
  experimentService: proxy(new ExperimentService(platform)),
  pictureFiles: proxy(pictureFiles),
  modelCache: proxy(new ModelCache(platform)),
};

export type BackgroundServices = typeof services;

expose(services);
