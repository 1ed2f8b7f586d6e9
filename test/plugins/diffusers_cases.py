"""The models of the adapter's tests. Run as a script, it prints how they compare with diffusers."""

import json
import sys
from functools import partial
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path += [str(ROOT), str(ROOT / "plugins/adapters")]

import numpy as np  # noqa: E402
import small_pipelines as small  # noqa: E402
import torch  # noqa: E402
from tidemark_diffusers import DiffusersModel  # noqa: E402

from models.training.twin import load_pipeline  # noqa: E402

PROMPT = "a red lighthouse"
STEPS = 8
SHORT = {"max_sequence_length": 16}
CLIP = {**small.SIZE, "num_frames": small.FRAMES}
# How each is built, its size, what its calls get, and the range of its latents.
CASES = {
    "SD3": (small.sd3, small.SIZE, SHORT, 5),
    "FLUX": (small.flux, small.SIZE, SHORT, 20),
    "FLUX-schnell": (partial(small.flux, guidance_embeds=False), small.SIZE, SHORT, 20),
    "Wan": (small.wan, CLIP, SHORT, 10),
    "Wan-experts": (partial(small.wan, unipc=False, experts=2), CLIP, SHORT, 10),
    "SDXL": (small.sdxl, small.SIZE, {}, 40),
}


def adapted(name, lossless=False):
    build, size, options, gain = CASES[name]

    def make():
        pipeline = small.seeded(build)
        return small.with_lossless_autoencoder(pipeline, gain) if lossless else pipeline

    label = f"{name}-lossless" if lossless else name
    return DiffusersModel(label, make, **size, num_inference_steps=STEPS, call_options=options)


MODELS = [
    *(adapted(name, lossless) for name in CASES for lossless in (False, True)),
    DiffusersModel("Twin", load_pipeline, num_inference_steps=12, guidance_scale=2),
]


def compare(name):
    """The pipeline draws its own noise from a seed, so no layout of the adapter is assumed."""
    build, size, options, _ = CASES[name]
    model, pipeline = adapted(name), small.seeded(build)
    seeded = partial(torch.Generator().manual_seed, 1)
    draw = partial(pipeline, **size, **options, num_inference_steps=STEPS)
    noise = torch.randn(1, *model.noise_shape, generator=seeded())[0].numpy()
    own = np.asarray(draw(PROMPT, generator=seeded(), output_type="pil")[0][0])
    latent = draw("", guidance_scale=1, generator=seeded(), output_type="latent")[0]
    if name.startswith("FLUX"):
        latent = pipeline._unpack_latents(latent, **size, vae_scale_factor=2)

    def error(recovered):
        return float(np.linalg.norm(recovered - noise) / np.linalg.norm(noise))

    return {
        "noise": noise.ravel().tolist(),
        "pixels": own.ravel().tolist(),
        "error_without_inversion": error(latent[0].numpy()),
        "plain_error": error(model.invert_latent(latent)),
        "refined_error": error(model.invert_latent(latent, refinement_steps=6)),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    small.seeded(small.sd3).save_pretrained(folder / "saved-sd3")
    found = {name: compare(name) for name in CASES}
    (folder / "compared.json").write_text(json.dumps(found))
