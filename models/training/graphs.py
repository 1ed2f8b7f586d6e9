"""The four networks with the inputs, outputs and scales that Stable Diffusion's have."""

import torch
from torch import Tensor, nn

from .networks import LATENT_SCALE, Decoder, Denoiser, Encoder, alphas_cumprod


class TextGraph(nn.Module):
    def __init__(self, network: nn.Module) -> None:
        super().__init__()
        self.network = network

    def forward(self, input_ids: Tensor) -> Tensor:
        states: Tensor = self.network(input_ids).last_hidden_state
        return states


class UnetGraph(nn.Module):
    """Turns the denoiser's v into the noise ε."""

    signal: Tensor
    spread: Tensor

    def __init__(self, network: Denoiser) -> None:
        super().__init__()
        self.network = network
        self.register_buffer("signal", alphas_cumprod().sqrt(), persistent=False)
        self.register_buffer("spread", (1 - alphas_cumprod()).sqrt(), persistent=False)

    def velocity(self, sample: Tensor, timestep: Tensor, text: Tensor) -> Tensor:
        return self.network(sample, timestep, text)

    def forward(self, sample: Tensor, timestep: Tensor, encoder_hidden_states: Tensor) -> Tensor:
        velocity = self.velocity(sample, timestep, encoder_hidden_states[:, 76])
        # 32-bit indices keep the look-up on the GPU.
        signal, spread = (
            torch.index_select(table, 0, timestep.int()).reshape(-1, *[1] * (sample.ndim - 1))
            for table in (self.signal, self.spread)
        )
        return signal * velocity + spread * sample


class EncoderGraph(nn.Module):
    def __init__(self, network: Encoder) -> None:
        super().__init__()
        self.network = network

    def forward(self, sample: Tensor) -> Tensor:
        latent: Tensor = self.network(sample)
        return latent / LATENT_SCALE


class DecoderGraph(nn.Module):
    def __init__(self, network: Decoder) -> None:
        super().__init__()
        self.network = network

    def forward(self, latent_sample: Tensor) -> Tensor:
        picture: Tensor = self.network(latent_sample * LATENT_SCALE)
        return picture
