"""Writes a trained pocket model in the diffusers ONNX folder layout."""

import json
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from .autoencoder import Autoencoder
from .embedder import SIDE, Embedder
from .graphs import DecoderGraph, EncoderGraph, TextGraph, UnetGraph
from .networks import LATENT_SCALE, TEXT_WIDTH
from .text import byte_pairs
from .vocabulary import LIGHT_WORDS, SCENE_WORDS, prompt_set

SCHEDULER = {
    "_class_name": "DDIMScheduler",
    "beta_start": 0.00085,
    "beta_end": 0.012,
    "beta_schedule": "scaled_linear",
    "num_train_timesteps": 1000,
    "prediction_type": "epsilon",
    "timestep_spacing": "leading",
    "steps_offset": 1,
    "set_alpha_to_one": False,
    "clip_sample": False,
}
GENERATION = {"num_inference_steps": 12, "guidance_scale": 2}
VIDEO_GENERATION = {**GENERATION, "num_inference_steps": 20}


def _write(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    text = (
        content if isinstance(content, str) else json.dumps(content, indent=2, ensure_ascii=False)
    )
    path.write_text(text + "\n", encoding="utf-8")


def _write_graph(folder: Path, graph: nn.Module, inputs: dict[str, Tensor], output: str) -> None:
    """Constants stay unfolded, so that every weight keeps the name that the twin loads it by."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "model.onnx"
    torch.onnx.export(
        graph.eval(),
        tuple(inputs.values()),
        path,
        input_names=list(inputs),
        output_names=[output],
        dynamic_axes={name: {0: "batch"} for name in [*inputs, output]},
        opset_version=17,
        do_constant_folding=False,
        dynamo=False,
    )
    onnx.checker.check_model(path)


def export_watermark_parts(folder: Path, embedder: Embedder, hiding_prompt: Tensor) -> None:
    picture = torch.zeros(1, 3, SIDE, SIDE)
    _write_graph(folder / "seal", embedder, {"picture": picture}, "embedding")
    _write(folder / "robin/hiding_prompt.json", [round(x, 5) for x in hiding_prompt.tolist()])


def export(
    folder: Path,
    text: nn.Module,
    autoencoder: Autoencoder,
    denoiser: UnetGraph,
    side: int = 512,
    frames: int | None = None,
) -> None:
    latent, picture = torch.zeros(1, 4, side // 8, side // 8), torch.zeros(1, 3, side, side)
    sample = torch.stack([latent] * frames, 2) if frames else latent
    states = torch.zeros(1, 77, TEXT_WIDTH)
    tokens = {"input_ids": torch.zeros(1, 77, dtype=torch.int32)}
    noised = {"sample": sample, "timestep": torch.ones(1), "encoder_hidden_states": states}
    encoder, decoder = EncoderGraph(autoencoder.encoder), DecoderGraph(autoencoder.decoder)
    _write_graph(folder / "text_encoder", TextGraph(text), tokens, "last_hidden_state")
    _write_graph(folder / "unet", denoiser, noised, "out_sample")
    _write_graph(folder / "vae_encoder", encoder, {"sample": picture}, "latent_sample")
    _write_graph(folder / "vae_decoder", decoder, {"latent_sample": latent}, "sample")

    vocabulary, merges = byte_pairs()
    _write(folder / "tokenizer/vocab.json", vocabulary)
    _write(folder / "tokenizer/merges.txt", "\n".join(["#version: 0.2", *map(" ".join, merges)]))
    _write(
        folder / "tokenizer/tokenizer_config.json",
        {"tokenizer_class": "CLIPTokenizer", "model_max_length": 77, "pad_token": "<|endoftext|>"},
    )
    _write(folder / "scheduler/scheduler_config.json", SCHEDULER)
    kind = "TidemarkPocketUnet3D" if frames else "TidemarkPocketUnet"
    unet = {"_class_name": kind, "in_channels": 4, "sample_size": side // 8}
    _write(folder / "unet/config.json", unet)
    _write(folder / "vae_decoder/config.json", {"scaling_factor": LATENT_SCALE})
    _write(folder / "generation_config.json", VIDEO_GENERATION if frames else GENERATION)
    if not frames:
        _write_words(folder)
    parts = ("*/*", "generation_config.json", "prompts.txt", "words.json")
    listed = {path.relative_to(folder).as_posix() for part in parts for path in folder.glob(part)}
    # `npm run fit-robin` writes this one afterwards.
    _write(folder / "files.json", sorted(listed if frames else {*listed, "robin/public_key.json"}))


def _write_words(folder: Path) -> None:
    _write(folder / "prompts.txt", "\n".join(prompt_set()))
    _write(
        folder / "words.json",
        {
            "scenes": [words.split() for words, _ in SCENE_WORDS.values()],
            "lights": [words.split() for words, _ in LIGHT_WORDS.values()],
        },
    )
