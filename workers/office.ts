import { expose, proxy } from 'comlink';
import { lazy } from '../src/core/queue.ts';
import { Archive } from '../src/lab/archive.ts';
import { Desk } from '../src/lab/desk.ts';
import { Example } from '../src/lab/example.ts';
import { Keyring } from '../src/lab/keyring.ts';
import { pictureFiles } from '../src/lab/picture-files.ts';
import { Porter } from '../src/lab/porter.ts';
import { Stock } from '../src/lab/stock.ts';
import { Viewer } from '../src/lab/viewer.ts';
import { browserPlatform } from '../src/platform/browser/index.ts';

// The page names this worker after the address of the models, which a worker cannot work out.
const platform = lazy(() => browserPlatform({ modelsUrl: self.name }));
const archive = new Archive(new Example(new URL('../', self.name).href));
const office = {
  archive: proxy(archive),
  porter: proxy(new Porter(archive, platform)),
  viewer: proxy(new Viewer(archive, platform)),
  keyring: proxy(new Keyring()),
  desk: proxy(new Desk(platform)),
  pictureFiles: proxy(pictureFiles),
  stock: proxy(new Stock(platform)),
};

export type Office = typeof office;

expose(office);
