import attack from '../../../plugins/starters/attack.js?raw';
import latent from '../../../plugins/starters/latent.js?raw';
import model from '../../../plugins/starters/model.js?raw';
import multibit from '../../../plugins/starters/multibit.js?raw';
import pixel from '../../../plugins/starters/pixel.js?raw';
import type { PresetName } from '../../attacks/presets.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import type { PickedFile } from '../../lab/files.ts';
import type { OwnSettings } from '../../lab/own/own-worker.ts';
import type { SavedState } from '../state/saved-state.ts';
import { workspace } from '../state/workspace.svelte.ts';
import type { OwnMethod } from './own-source.ts';

const DESCRIPTION = `{
  "version": 1,
  "name": "MyNetwork",
  "encoder": { "file": "encoder.onnx", "gives": "image" },
  "decoder": { "file": "decoder.onnx", "threshold": 0 },
  "image": { "layout": "NCHW", "channels": "RGB", "range": [-1, 1] },
  "message": { "length": 32, "values": [0, 1] }
}
`;

export const OWN_KINDS = {
  pixel: { title: 'Pixel watermark', file: 'my-watermark.js', starter: pixel },
  multibit: { title: 'Multi-bit watermark', file: 'my-multibit-watermark.js', starter: multibit },
  latent: { title: 'Latent watermark', file: 'my-latent-watermark.js', starter: latent },
  attack: { title: 'Attack', file: 'my-attack.js', starter: attack },
  model: { title: 'Model', file: 'my-model.js', starter: model },
  onnx: { title: 'ONNX pair', file: 'my-network.json', starter: DESCRIPTION },
};
export type OwnKind = keyof typeof OWN_KINDS;

export const LATENT_BASELINES = ['TR', 'GS'];

interface OwnChoices {
  kind: OwnKind;
  source: 'photographs' | 'generated' | 'folder';
  folder: string;
  samples: number;
  baselines: string[];
  preset: PresetName | '';
}

/** What the user has written and chosen. All but the ONNX files outlasts a reload, and runs only on request. */
class OwnDraft {
  readonly choices = workspace.open<OwnChoices>('own', () => ({
    kind: 'pixel',
    source: 'photographs',
    folder: '',
    samples: 8,
    baselines: ['DwtDctSvd'],
    preset: 'suite',
  })).value;
  /** The ONNX files, by their names. */
  files = $state.raw<PickedFile[]>([]);

  get code(): SavedState<{ text: string }> {
    return workspace.code(this.choices.kind, OWN_KINDS[this.choices.kind].starter);
  }

  get text(): string {
    return this.code.value.text;
  }

  set text(text: string) {
    this.code.value.text = text;
  }

  get needsGenerated(): boolean {
    return this.choices.kind === 'latent' || this.choices.kind === 'model';
  }

  get generates(): boolean {
    return this.needsGenerated || this.choices.source === 'generated';
  }

  /** A model is there for latent watermarks, so one of them is ticked for it. */
  choose(kind: OwnKind): void {
    const { choices } = this;
    choices.kind = kind;
    if (kind === 'model' && !choices.baselines.some((name) => LATENT_BASELINES.includes(name)))
      choices.baselines = [...choices.baselines, 'GS'];
  }

  /** Why nothing can be run yet. */
  get obstacle(): string | undefined {
    if (this.choices.kind === 'onnx' && this.files.length === 0)
      return 'Add the encoder and the decoder.';
    if (!this.generates && this.choices.source === 'folder' && !this.choices.folder)
      return 'Add your pictures.';
    return undefined;
  }

  get method(): OwnMethod {
    const files = this.choices.kind === 'onnx' ? this.files : undefined;
    return { file: OWN_KINDS[this.choices.kind].file, text: this.text, files };
  }

  /** `offered` are the baselines that suit the pictures. */
  settings(offered: readonly string[]): OwnSettings {
    const folder = this.choices.source === 'folder' ? this.choices.folder : PHOTOGRAPHS;
    return {
      pictures: this.generates ? undefined : folder,
      samples: this.choices.samples,
      baselines: offered.filter((name) => this.choices.baselines.includes(name)),
      preset: this.choices.preset || undefined,
    };
  }
}

export const ownDraft = new OwnDraft();
