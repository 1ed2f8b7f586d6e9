"""The pocket model's autoencoder and denoiser."""

import torch
from torch import Tensor, nn
from torch.nn import functional

LATENT_SCALE = 0.18215
TEXT_WIDTH = 48
CONDITION_WIDTH = 128


def alphas_cumprod() -> Tensor:
    """Stable Diffusion's `scaled_linear` schedule."""
    return torch.cumprod(1 - torch.linspace(0.00085**0.5, 0.012**0.5, 1000) ** 2, 0)


def conv(inputs: int, outputs: int, size: int = 3, zero: bool = False) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, size, padding=size // 2)
    if zero:
        for parameter in layer.parameters():
            nn.init.zeros_(parameter)
    return layer


class Encoder(nn.Module):
    """Pictures in [-1, 1] to unit-variance latents, eight times smaller on each side."""

    def __init__(self) -> None:
        super().__init__()
        self.linear = nn.Conv2d(3, 4, 8, stride=8)
        self.deep = nn.Sequential(
            nn.Conv2d(3, 64, 8, stride=8),
            nn.SiLU(),
            conv(64, 48),
            nn.SiLU(),
            conv(48, 32),
            nn.SiLU(),
            conv(32, 4, zero=True),
        )

    def forward(self, picture: Tensor) -> Tensor:
        latent: Tensor = self.linear(picture) + self.deep(picture)
        return latent


class Decoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.linear = conv(4, 192, zero=True)
        self.stem = conv(4, 64)
        self.blocks = nn.ModuleList(
            nn.Sequential(nn.SiLU(), conv(64, 64), nn.SiLU(), conv(64, 64)) for _ in range(2)
        )
        self.head = nn.Sequential(
            conv(64, 128, 1),
            nn.PixelShuffle(2),
            nn.SiLU(),
            conv(32, 48, zero=True),
            nn.PixelShuffle(4),
        )

    def forward(self, latent: Tensor) -> Tensor:
        features = self.stem(latent)
        for block in self.blocks:
            features = features + block(features)
        picture: Tensor = functional.pixel_shuffle(self.linear(latent), 8) + self.head(features)
        return picture


class Block(nn.Module):
    """A residual block that the condition scales and shifts. No normalisation: it costs time."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first, self.second = conv(width, width), conv(width, width, zero=True)
        self.scale, self.shift = conv(CONDITION_WIDTH, width, 1), conv(CONDITION_WIDTH, width, 1)
        assert self.scale.bias is not None
        nn.init.ones_(self.scale.bias)

    def forward(self, x: Tensor, condition: Tensor) -> Tensor:
        hidden = self.first(x) * self.scale(condition) + self.shift(condition)
        result: Tensor = x + self.second(functional.silu(hidden))
        return result


class Attention(nn.Module):
    """Self-attention over the coarsest map, so that distant parts of a picture agree."""

    def __init__(self, width: int, side: int) -> None:
        super().__init__()
        self.width, self.side = width, side
        self.norm = nn.LayerNorm(width)
        self.query, self.key, self.value, self.out = (nn.Linear(width, width) for _ in range(4))
        nn.init.zeros_(self.out.weight)

    def forward(self, x: Tensor) -> Tensor:
        area = self.side**2
        tokens = self.norm(x.reshape(-1, self.width, area).transpose(1, 2))
        query, key, value = (
            project(tokens).reshape(-1, area, 4, self.width // 4).transpose(1, 2)
            for project in (self.query, self.key, self.value)
        )
        weights = (query @ key.transpose(2, 3) * (self.width // 4) ** -0.5).softmax(-1)
        mixed: Tensor = self.out((weights @ value).transpose(1, 2).reshape(-1, area, self.width))
        return x + mixed.transpose(1, 2).reshape(-1, self.width, self.side, self.side)


class Denoiser(nn.Module):
    """Predicts v from a 4×64×64 latent, a timestep and the prompt's last token state."""

    frequencies: Tensor

    def __init__(self, side: int = 64, block: type[Block] = Block) -> None:
        """Layers are named after the sides of their maps when the latent's is 64."""
        super().__init__()
        wide, self.coarsest = CONDITION_WIDTH, side // 8
        self.register_buffer("frequencies", torch.logspace(-3, -0.7, 16), persistent=False)
        self.time, self.text = nn.Linear(32, wide), nn.Linear(TEXT_WIDTH, wide)
        nn.init.normal_(self.text.weight, std=0.6)
        self.condition = nn.Sequential(nn.SiLU(), nn.Linear(wide, wide), nn.SiLU())
        # Where each kind of scene puts things: a coarse map that depends on the prompt.
        self.layout = nn.Linear(TEXT_WIDTH, 16 * self.coarsest**2, bias=False)
        nn.init.normal_(self.layout.weight, std=0.1)
        self.layout_in = conv(16, 128, 1)
        self.position16 = nn.Parameter(0.05 * torch.randn(1, 96, side // 4, side // 4))
        self.position8 = nn.Parameter(0.05 * torch.randn(1, 128, side // 8, side // 8))
        self.stem = nn.Conv2d(4, 48, 6, stride=2, padding=2)
        self.down32, self.up32 = block(48), block(48)
        self.down16, self.up16 = block(96), block(96)
        self.middle = nn.ModuleList(block(128) for _ in range(3))
        self.attention = Attention(128, self.coarsest)
        self.to16, self.to8 = nn.Conv2d(48, 96, 2, stride=2), nn.Conv2d(96, 128, 2, stride=2)
        self.from8, self.from16 = conv(128, 96 * 4, 1), conv(96, 48 * 4, 1)
        self.head = conv(48, 16, zero=True)
        self.head_scale = conv(wide, 48, 1, zero=True)
        self.skip = conv(wide, 4, 1, zero=True)

    def condition_of(self, timestep: Tensor, text: Tensor) -> Tensor:
        angles = timestep.unsqueeze(1) * self.frequencies
        embedding = self.time(torch.cat([angles.sin(), angles.cos()], 1)) + self.text(text)
        return self.condition(embedding).reshape(-1, CONDITION_WIDTH, 1, 1)

    def detail(self, latent: Tensor, text: Tensor, condition: Tensor) -> Tensor:
        layout = self.layout(text).reshape(-1, 16, self.coarsest, self.coarsest)
        x32 = self.down32(self.stem(latent), condition)
        x16 = self.down16(self.to16(x32) + self.position16, condition)
        x8 = self.to8(x16) + self.position8 + self.layout_in(layout)
        for index, block in enumerate(self.middle):
            x8 = block(self.attention(x8) if index == 1 else x8, condition)
        x16 = self.up16(x16 + functional.pixel_shuffle(self.from8(x8), 2), condition)
        x32 = self.up32(x32 + functional.pixel_shuffle(self.from16(x16), 2), condition)
        return functional.pixel_shuffle(self.head(x32 * (1 + self.head_scale(condition))), 2)

    def forward(self, latent: Tensor, timestep: Tensor, text: Tensor) -> Tensor:
        condition = self.condition_of(timestep, text)
        velocity: Tensor = self.detail(latent, text, condition) + latent * self.skip(condition)
        return velocity
