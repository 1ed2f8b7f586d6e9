/** The page's handles on what a worker has opened for single pictures. */

import type { Platform } from '../../core/host/platform.ts';
import type { CopyOptions } from '../../core/metadata/copy.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Detector, WatermarkSession } from '../../evaluation/session/session.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import {
  type FileOptions,
  type FileReading,
  type FileVerdict,
  judgeFile,
  type MarkedFile,
  markFile,
  readFile,
} from './file-jobs.ts';
import type { InspectedPicture } from './inspected-picture.ts';
import type { AttackedInspection, Inspection } from './inspection.ts';
import type { TaskRunner } from './task-runner.ts';
import type { AttackFrame } from './watch-attack.ts';

export class DetectorHandle {
  readonly #detector: Detector;
  readonly #platform: Platform;
  readonly #tasks: TaskRunner;

  constructor(detector: Detector, platform: Platform, tasks: TaskRunner) {
    this.#detector = detector;
    this.#platform = platform;
    this.#tasks = tasks;
  }

  detect(file: File, report: OnProgress, options?: FileOptions): Promise<FileVerdict> {
    return this.#tasks.run(
      (step) => judgeFile(file, this.#detector, this.#platform, step, options),
      report,
    );
  }
}

export class SessionHandle extends DetectorHandle {
  /** The whole key, with whatever it has learned from the model. */
  readonly spec: WatermarkSpec;
  readonly #session: WatermarkSession;
  readonly #tasks: TaskRunner;

  constructor(session: WatermarkSession, tasks: TaskRunner) {
    super(session, session.platform, tasks);
    this.spec = session.spec;
    this.#session = session;
    this.#tasks = tasks;
  }

  read(file: File, report: OnProgress, options: FileOptions): Promise<FileReading> {
    return this.#tasks.run((step) => readFile(file, this.#session, options, step), report);
  }

  embed(file: File, options: CopyOptions, report: OnProgress): Promise<MarkedFile> {
    return this.#tasks.run((step) => markFile(file, options, this.#session, step), report);
  }
}

export class InspectionHandle {
  readonly inspection: Inspection;
  readonly #picture: InspectedPicture;
  readonly #tasks: TaskRunner;

  constructor(picture: InspectedPicture, tasks: TaskRunner) {
    this.inspection = picture.inspection;
    this.#picture = picture;
    this.#tasks = tasks;
  }

  expectations(report: OnProgress): Promise<Blob[]> {
    return this.#tasks.run((step) => this.#picture.expectations(step), report);
  }

  probe(
    chain: unknown,
    report: OnProgress,
    onAttacked?: (picture: Blob) => void,
  ): Promise<AttackedInspection> {
    return this.#tasks.run((step) => this.#picture.probe(chain, step, onAttacked), report);
  }

  watch(chain: unknown, report: OnProgress, show: (frame: AttackFrame) => void): Promise<void> {
    return this.#tasks.run((step) => this.#picture.watch(chain, step, show), report);
  }
}
