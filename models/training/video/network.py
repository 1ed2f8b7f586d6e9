"""The pocket denoiser at half its size, with layers that mix frames."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..graphs import UnetGraph
from ..networks import CONDITION_WIDTH, Block, Denoiser, conv
from .clips import FRAMES, SIDE

LATENT_SIDE = SIDE // 8


class Temporal(nn.Module):
    """Adds learned filters over time, each gated channel by channel by the condition."""

    def __init__(self, width: int, spans: tuple[float, ...]) -> None:
        super().__init__()
        lag = torch.arange(FRAMES) - torch.arange(FRAMES).unsqueeze(1)
        means = [(-0.5 * (lag / span) ** 2).softmax(1) - torch.eye(FRAMES) for span in spans]
        slope = lag * (-0.5 * (lag / 2) ** 2).softmax(1)
        starts = [*means, slope - slope.sum(1).diag()]
        self.filters = nn.ParameterList(nn.Parameter(start) for start in starts)
        self.gates = nn.ModuleList(conv(CONDITION_WIDTH, width, 1, zero=True) for _ in starts)
        # Off while the network learns its new size from still pictures.
        self.active = True

    def forward(self, x: Tensor, condition: Tensor) -> Tensor:
        """The change to `x`, whose rows are the frames of one clip after another."""
        if not self.active:
            return torch.zeros_like(x)
        _, width, side, _ = (int(size) for size in x.shape)
        if self.training:
            # Training keeps channels last, and this order needs no copy of it.
            rows = x.permute(0, 2, 3, 1).reshape(-1, FRAMES, width * side * side)
            mixes = [
                (f @ rows).view(-1, side, side, width).permute(0, 3, 1, 2) for f in self.filters
            ]
        else:
            rows = x.reshape(-1, FRAMES, width * side * side)
            mixes = [(f @ rows).reshape(-1, width, side, side) for f in self.filters]
        first, *rest = (gate(condition) * mix for gate, mix in zip(self.gates, mixes, strict=True))
        return sum(rest, first)


class VideoBlock(Block):
    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.temporal = Temporal(width, (4,))

    def forward(self, x: Tensor, condition: Tensor) -> Tensor:
        hidden = self.first(x)
        hidden = hidden + self.temporal(hidden, condition)
        hidden = hidden * self.scale(condition) + self.shift(condition)
        result: Tensor = x + self.second(functional.silu(hidden))
        return result


class VideoDenoiser(Denoiser):
    """Takes the frames of its clips as one batch, with a timestep and a prompt for each frame."""

    def __init__(self) -> None:
        super().__init__(LATENT_SIDE, VideoBlock)
        self.before, self.beside = Temporal(4, (1, 3, 20)), Temporal(4, (1, 3, 20))

    def forward(self, latent: Tensor, timestep: Tensor, text: Tensor) -> Tensor:
        condition = self.condition_of(timestep, text)
        detail = self.detail(latent + self.before(latent, condition), text, condition)
        velocity: Tensor = detail + latent * self.skip(condition) + self.beside(latent, condition)
        return velocity

    def start_from(self, still: Denoiser) -> None:
        """Takes the image model's weights, with its maps of the picture at half their size."""
        weights = still.state_dict()
        for name in ("position16", "position8"):
            weights[name] = functional.avg_pool2d(weights[name], 2)
        layout = weights["layout.weight"].T.reshape(-1, 16, 8, 8)
        weights["layout.weight"] = functional.avg_pool2d(layout, 2).flatten(1).T
        self.load_state_dict(weights, strict=False)

    def set_temporal(self, active: bool) -> None:
        for module in self.modules():
            if isinstance(module, Temporal):
                module.active = active


class VideoUnetGraph(UnetGraph):
    """As diffusers' UNet3DConditionModel, it takes [batch, channels, frames, height, width]."""

    def velocity(self, sample: Tensor, timestep: Tensor, text: Tensor) -> Tensor:
        frames = sample.transpose(1, 2).reshape(-1, 4, LATENT_SIDE, LATENT_SIDE)
        ones = torch.ones(FRAMES, 1)
        times = (timestep.reshape(-1, 1, 1) * ones).reshape(-1)
        texts = (text.unsqueeze(1) * ones).reshape(-1, int(text.shape[1]))
        velocity: Tensor = self.network(frames, times, texts)
        return velocity.reshape(-1, FRAMES, 4, LATENT_SIDE, LATENT_SIDE).transpose(1, 2)
