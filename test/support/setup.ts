import fc from 'fast-check';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

fc.configureGlobal({ seed: 20261220, numRuns: 60 });

// No test may reach the real Hub, Adobe's host or the user's cache. Those that need a host start a stand-in.
process.env.HF_ENDPOINT = 'offline';
process.env.TIDEMARK_TRUSTMARK_URL = 'offline';
process.env.TIDEMARK_CACHE = join(tmpdir(), 'tidemark-tests-unused');
