"""diffusers' whole SDXL pipeline on tiny networks, whose weights are those of checkpoints.py."""

import json
from typing import Any
from unittest.mock import patch

import diffusers
import numpy as np
import torch
from transformers import CLIPTextConfig, CLIPTextModel, CLIPTextModelWithProjection, CLIPTokenizer

from test.oracles.checkpoints import CROSS_DOWN, CROSS_UP, fill
from test.oracles.common import FIXTURES, normals, save, spots

TOKENIZER = FIXTURES.parents[1] / "models/pocket/tokenizer"
VOCABULARY = json.loads((TOKENIZER / "vocab.json").read_text())
# The second tokenizer pads with "!", and so reads that sign differently from the first.
PROMPT = "A red lighthouse! At dusk"
SIZE = {"height": 16, "width": 24}
SCHEDULE = {
    "beta_start": 0.00085,
    "beta_end": 0.012,
    "beta_schedule": "scaled_linear",
    "clip_sample": False,
    "set_alpha_to_one": False,
    "steps_offset": 1,
    "timestep_spacing": "leading",
}
SAMPLERS = {
    "ddim": diffusers.DDIMScheduler,
    "dpm": diffusers.DPMSolverMultistepScheduler,
    "euler": diffusers.EulerDiscreteScheduler,
    "euler_ancestral": diffusers.EulerAncestralDiscreteScheduler,
}
GUIDED = {"sampler": "ddim", "num_inference_steps": 3, "guidance_scale": 5}
TRAILING = {"timestep_spacing": "trailing"}
TURBO = {"sampler": "euler", "guidance_scale": 0, "schedule": TRAILING}
CASES: dict[str, dict[str, Any]] = {
    "DDIM, guided away from zeros": GUIDED,
    "Euler": GUIDED | {"sampler": "euler"},
    "DPM-Solver++": GUIDED | {"sampler": "dpm"},
    "a negative prompt": GUIDED | {"negative_prompt": "a blue sky"},
    "an empty prompt, which is not zeros": GUIDED | {"prompt": ""},
    "a prompt that is cut": GUIDED | {"prompt": "a red sky " * 30},
    "guidance away from the empty prompt": GUIDED | {"force_zeros": False},
    "a steps_offset of 0": GUIDED | {"schedule": {"steps_offset": 0}},
    "Turbo's own scheduler in one step": TURBO | {"num_inference_steps": 1, "ancestral": True},
    "ancestral Euler, guided": GUIDED | {"sampler": "euler_ancestral"},
} | {
    f"Turbo in {steps} steps of {sampler}": TURBO
    | {"sampler": sampler, "num_inference_steps": steps}
    for sampler in ["euler_ancestral", "euler", "ddim"]
    for steps in [2, 4]
}


def make_networks() -> dict[str, Any]:
    # As in the published configs, eos_token_id is not the id of the last token.
    text = {"vocab_size": len(VOCABULARY), "intermediate_size": 16, "num_attention_heads": 2}
    text |= {"bos_token_id": 0, "eos_token_id": 2}
    first = CLIPTextConfig(**text, hidden_size=8, num_hidden_layers=3)
    second = CLIPTextConfig(
        **text, hidden_size=16, num_hidden_layers=2, hidden_act="gelu", projection_dim=12
    )
    return {
        "text_encoder": CLIPTextModel(first),
        "text_encoder_2": CLIPTextModelWithProjection(second),
        "vae": diffusers.AutoencoderKL(
            block_out_channels=[8, 8],
            down_block_types=["DownEncoderBlock2D"] * 2,
            up_block_types=["UpDecoderBlock2D"] * 2,
            norm_num_groups=2,
            scaling_factor=0.13025,
        ),
        "unet": diffusers.UNet2DConditionModel(
            sample_size=16,
            block_out_channels=[8, 16, 16],
            down_block_types=["DownBlock2D", CROSS_DOWN, CROSS_DOWN],
            up_block_types=[CROSS_UP, CROSS_UP, "UpBlock2D"],
            layers_per_block=1,
            transformer_layers_per_block=[1, 1, 2],
            attention_head_dim=[1, 2, 4],
            norm_num_groups=2,
            cross_attention_dim=8 + 16,
            use_linear_projection=True,
            addition_embed_type="text_time",
            addition_time_embed_dim=8,
            projection_class_embeddings_input_dim=12 + 6 * 8,
        ),
    }


def make_pipeline(networks: dict[str, Any], scheduler: Any, force_zeros: bool = True) -> Any:
    lines = (TOKENIZER / "merges.txt").read_text().splitlines()
    merges = [tuple(line.split()) for line in lines if not line.startswith("#version")]
    tokenizers = {
        name: CLIPTokenizer(vocab=VOCABULARY, merges=merges, pad_token=pad, model_max_length=77)
        for name, pad in {"tokenizer": "<|endoftext|>", "tokenizer_2": "!"}.items()
    }
    pipeline = diffusers.StableDiffusionXLPipeline(
        **networks,
        **tokenizers,
        scheduler=scheduler,
        force_zeros_for_empty_prompt=force_zeros,
        add_watermarker=False,
    )
    pipeline.set_progress_bar_config(disable=True)
    return pipeline


def draw(pipeline: Any, prompt: str, **settings: Any) -> Any:
    """An ancestral scheduler gets NumPy's noise of seed 0, which Tidemark can draw too."""
    draws = np.random.RandomState(0)
    with patch(
        "diffusers.schedulers.scheduling_euler_ancestral_discrete.randn_tensor",
        lambda shape, **_: torch.from_numpy(draws.randn(*shape)).float(),
    ):
        return pipeline(prompt, **settings, **SIZE).images


def generate(networks: dict[str, Any], case: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """What Tidemark needs to repeat a case, and the pipeline's picture in [-1, 1]."""
    schedule = SCHEDULE | case.get("schedule", {})
    ancestral = diffusers.EulerAncestralDiscreteScheduler
    kind = ancestral if case.get("ancestral") else SAMPLERS[case["sampler"]]
    force_zeros = case.get("force_zeros", True)
    pipeline = make_pipeline(networks, kind.from_config(schedule), force_zeros)
    keys = ["num_inference_steps", "guidance_scale", "negative_prompt"]
    settings = {key: case[key] for key in keys if key in case}
    prompt = case.get("prompt", PROMPT)
    noise = torch.from_numpy(normals(1, [1, 4, SIZE["height"] // 2, SIZE["width"] // 2]))
    latent, picture = (
        draw(pipeline, prompt, latents=noise, output_type=output, **settings)
        for output in ["latent", "pt"]
    )
    return {
        "prompt": prompt,
        "settings": settings | {"sampler": case["sampler"]},
        "files": {
            "scheduler/scheduler_config.json": schedule | {"_class_name": kind.__name__},
            "model_index.json": {"force_zeros_for_empty_prompt": force_zeros},
        },
        "latent": spots(latent, 48),
        "picture": spots(2 * picture - 1, 48),
    }, 2 * picture - 1


def invert(networks: dict[str, Any], picture: Any, schedule: Any, steps: int) -> dict[str, Any]:
    vae = networks["vae"]
    encoded = vae.encode(picture).latent_dist.mode() * vae.config.scaling_factor
    pipeline = make_pipeline(networks, diffusers.DDIMInverseScheduler.from_config(schedule))
    settings = {"num_inference_steps": steps, "guidance_scale": 1, "output_type": "latent"}
    inverted = pipeline("", latents=encoded, **settings, **SIZE).images
    return {"encoded": spots(encoded, 48), "inverted": spots(inverted, 48)}


@torch.no_grad()
def main() -> None:
    networks = make_networks()
    shapes = {name: fill(network) for name, network in networks.items()}
    configs = {
        name: json.loads((network.config if "text" in name else network).to_json_string())
        for name, network in networks.items()
    }
    results = {name: generate(networks, case) for name, case in CASES.items()}
    _, first_picture = next(iter(results.values()))
    save(
        "sdxl",
        ["diffusers", "transformers", "torch"],
        size=SIZE,
        shapes=shapes,
        configs=configs,
        cases={name: case for name, (case, _) in results.items()},
        inversion=invert(networks, first_picture, SCHEDULE, 3),
        turbo_inversions={
            steps: invert(networks, first_picture, SCHEDULE | TRAILING, steps)["inverted"]
            for steps in [2, 4]
        },
    )


if __name__ == "__main__":
    main()
