import fc from 'fast-check';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

fc.configureGlobal({ seed: 20261220, numRuns: 60 });

// No test may reach the real Hub or the user's cache. Those that need a Hub start a stand-in.
process.env.HF_ENDPOINT = 'offline';
process.env.TIDEMARK_CACHE = join(tmpdir(), 'tidemark-tests-unused');
