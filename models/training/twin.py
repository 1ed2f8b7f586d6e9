"""The pocket model as a diffusers pipeline, with the weights read back from its ONNX files."""

from pathlib import Path
from typing import Any

import onnx
import torch
from diffusers import ConfigMixin, DDIMScheduler, ModelMixin, StableDiffusionPipeline
from diffusers.models.autoencoders.vae import DecoderOutput, DiagonalGaussianDistribution
from diffusers.models.modeling_outputs import AutoencoderKLOutput
from diffusers.models.unets.unet_2d_condition import UNet2DConditionOutput
from torch import Tensor, nn
from transformers import CLIPTokenizer

from .graphs import DecoderGraph, EncoderGraph, TextGraph, UnetGraph
from .networks import LATENT_SCALE, Decoder, Denoiser, Encoder
from .text import make_encoder

POCKET = Path(__file__).parents[1] / "pocket"


def _fill(graph: nn.Module, part: Path) -> None:
    stored = onnx.load(part / "model.onnx").graph.initializer
    weights = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in stored}
    graph.load_state_dict({name: weights[name] for name in graph.state_dict()})
    graph.eval()


class TwinUnet(ModelMixin, ConfigMixin):
    config_name = "config.json"

    def __init__(self) -> None:
        super().__init__()
        self.register_to_config(in_channels=4, sample_size=64, time_cond_proj_dim=None)
        self.graph = UnetGraph(Denoiser())

    def forward(
        self, sample: Tensor, timestep: Tensor | int, encoder_hidden_states: Tensor, **_: Any
    ) -> UNet2DConditionOutput:
        timesteps = torch.as_tensor(timestep).float().expand(len(sample))
        return UNet2DConditionOutput(self.graph(sample, timesteps, encoder_hidden_states))


class TwinVae(ModelMixin, ConfigMixin):
    config_name = "config.json"

    def __init__(self) -> None:
        super().__init__()
        # Pipelines take the scale of the latent, 8, from the length of `block_out_channels`.
        self.register_to_config(scaling_factor=LATENT_SCALE, block_out_channels=[64] * 4)
        self.encoder, self.decoder = EncoderGraph(Encoder()), DecoderGraph(Decoder())

    def encode(self, picture: Tensor, **_: Any) -> AutoencoderKLOutput:
        mean = self.encoder(picture)
        moments = torch.cat([mean, torch.zeros_like(mean)], 1)
        return AutoencoderKLOutput(DiagonalGaussianDistribution(moments, deterministic=True))

    def decode(self, latent: Tensor, **_: Any) -> DecoderOutput:
        return DecoderOutput(self.decoder(latent))


def load_pipeline(folder: Path = POCKET) -> StableDiffusionPipeline:
    """A pipeline that diffusers and MarkDiffusion can run like any Stable Diffusion."""
    tokenizer = CLIPTokenizer.from_pretrained(folder / "tokenizer")
    text, unet, vae = make_encoder(len(tokenizer)), TwinUnet(), TwinVae()
    _fill(TextGraph(text), folder / "text_encoder")
    _fill(unet.graph, folder / "unet")
    _fill(vae.encoder, folder / "vae_encoder")
    _fill(vae.decoder, folder / "vae_decoder")
    return StableDiffusionPipeline(
        vae=vae,
        text_encoder=text,
        tokenizer=tokenizer,
        unet=unet,
        scheduler=DDIMScheduler.from_pretrained(folder / "scheduler"),
        safety_checker=None,
        feature_extractor=None,
        requires_safety_checker=False,
    )
