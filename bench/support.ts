import { chromium, expect, type Page } from '@playwright/test';
import { execFileSync, execSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { preview } from 'vite';
import { sum } from '../src/core/math/numbers.ts';
import type { Report } from '../src/evaluation/report/report.ts';
import { launchOptions } from '../tools/chromium.js';

export const CLI = 'dist/package/cli/main.js';

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Set BUILT to use the builds that are there. */
export function buildAll(): void {
  if (!process.env.BUILT)
    execSync('npm run -s build:package && vite build --mode test', { stdio: ['ignore', 2, 2] });
}

export async function inFolder<T>(work: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'tidemark-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The largest sum of proportional memory, in MB, of the processes whose command holds `mark`. Linux only. */
export async function peakMemory(mark: string, work: () => Promise<unknown>): Promise<number> {
  const usage = (pid: string): number => {
    try {
      return (
        Number(
          /Pss_Anon: +(\d+)/.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0,
        ) / 1024
      );
    } catch {
      return 0;
    }
  };
  let peak = 0;
  const timer = setInterval(() => {
    const lines = execFileSync('ps', ['-eww', '-o', 'pid=,args='], { encoding: 'utf8' }).split(
      '\n',
    );
    peak = Math.max(
      peak,
      sum(
        lines.filter((line) => line.includes(mark)).map((line) => usage(line.trim().split(' ')[0])),
      ),
    );
  }, 1000);
  await work().finally(() => clearInterval(timer));
  return Math.round(peak);
}

export function output(command: string, words: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, words, { stdio: ['ignore', 'pipe', 'inherit'] });
    const parts = [] as Buffer[];
    child.stdout.on('data', (part: Buffer) => parts.push(part));
    child
      .on('error', reject)
      .on('close', (code) =>
        code === 0
          ? resolve(String(Buffer.concat(parts)))
          : reject(new Error(`${command} exited with ${code}.`)),
      );
  });
}

/** Starts the Python that PYTHON names, on a script that answers each line with a line. */
export function startPython(words: string[]): { ask(line: string): Promise<string>; stop(): void } {
  const python = spawn(process.env.PYTHON ?? 'python', words, {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = createInterface(python.stdout)[Symbol.asyncIterator]();
  return {
    async ask(line) {
      python.stdin.write(`${line}\n`);
      const answer = await answers.next();
      if (answer.done) throw new Error('Python has stopped. PYTHON must name one with PyTorch.');
      return answer.value;
    },
    stop: () => void python.stdin.end(),
  };
}

/** The lab in a fresh Chromium profile on disk, as a user has it. */
export function inLab<T>(work: (page: Page, profile: string) => Promise<T>): Promise<T> {
  return inFolder(async (profile) => {
    const server = await preview({ mode: 'test', preview: { port: 0 } });
    const baseURL = server.resolvedUrls?.local[0];
    const context = await chromium.launchPersistentContext(profile, {
      ...launchOptions,
      baseURL,
      viewport: { width: 1400, height: 900 },
    });
    context.setDefaultTimeout(0);
    try {
      const [page] = context.pages();
      await page.goto('.');
      await page.getByRole('table', { name: 'Recorded results' }).waitFor();
      return await work(page, profile);
    } finally {
      await context.close();
      await server.close();
    }
  });
}

/** Seconds from the press of the button to the finished table. Without an experiment, it runs the demo. */
export async function runInPage(
  page: Page,
  experiment?: { dataset: { max_samples: number }; [field: string]: unknown },
  meanwhile?: () => Promise<unknown>,
): Promise<number> {
  if (experiment) {
    const samples = page.getByRole('spinbutton', { name: 'Samples' });
    // The count shows that the file has been read, so the form must start from another one.
    await samples.fill(String(experiment.dataset.max_samples + 1));
    await page.getByLabel('Open experiment').setInputFiles({
      name: 'a.json',
      mimeType: '',
      buffer: Buffer.from(JSON.stringify(experiment)),
    });
    await expect(samples).toHaveValue(String(experiment.dataset.max_samples), { timeout: 60_000 });
  }
  return secondsOf(async () => {
    await page.getByRole('button', { name: 'Run evaluation' }).click();
    await page.waitForURL(/runs/);
    await meanwhile?.();
    await page.getByRole('table', { name: 'Results', exact: true }).waitFor();
  });
}

export async function reportInPage(page: Page): Promise<Report> {
  await page.getByText('Export', { exact: true }).click();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'report.json' }).click(),
  ]);
  return JSON.parse(readFileSync(await file.path(), 'utf8')) as Report;
}
