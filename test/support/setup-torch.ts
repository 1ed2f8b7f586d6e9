import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { torchPython } from './python.ts';

/** TIDEMARK_TEST_PYTHON may name an interpreter that has the packages already. */
export function setup() {
  const given = process.env.TIDEMARK_TEST_PYTHON;
  const python = given ? resolve(given) : torchPython();
  process.env.PYTHON = python;
  // Threads that wait by spinning would slow the tests that run beside these.
  process.env.OMP_NUM_THREADS ??= '1';
  // Plugins write no bytecode, so without this each start would compile these packages again.
  execFileSync(python, ['-c', IMPORTS], { stdio: 'pipe' });
}

const IMPORTS = `
import torchvision
from diffusers import DDPMPipeline, FluxPipeline, StableDiffusion3Pipeline, StableDiffusionPipeline
from diffusers import StableDiffusionXLPipeline, WanPipeline`;
