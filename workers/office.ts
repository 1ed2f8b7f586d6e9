import { expose, proxy } from 'comlink';
import { lazy } from '../src/core/queue.ts';
import { Archive } from '../src/lab/archive.ts';
import { Desk } from '../src/lab/desk.ts';
import { Keyring } from '../src/lab/keyring.ts';
import { Stock } from '../src/lab/stock.ts';
import { browserPlatform } from '../src/platform/browser/index.ts';

// The page names this worker after the address of the models, which a worker cannot work out.
const platform = lazy(() => browserPlatform({ modelsUrl: self.name }));
const office = {
  archive: proxy(new Archive(platform)),
  keyring: proxy(new Keyring()),
  desk: proxy(new Desk(platform)),
  stock: proxy(new Stock(platform)),
};

export type Office = typeof office;

expose(office);
