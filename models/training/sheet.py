"""Draws a contact sheet: one picture for each scene, captioned with its prompt."""

from pathlib import Path

import torch
from PIL import Image, ImageDraw

from .export import GENERATION
from .twin import load_pipeline
from .vocabulary import SCENE_WORDS, prompt_set

TILE, CAPTION, COLUMNS = 200, 20, 8


def draw(folder: Path, path: Path) -> None:
    pipeline, prompts = load_pipeline(folder), prompt_set()[: len(SCENE_WORDS)]
    generator = torch.Generator().manual_seed(0)
    images = pipeline(prompts, **GENERATION, generator=generator).images
    sheet = Image.new("RGB", (COLUMNS * TILE, len(prompts) // COLUMNS * (TILE + CAPTION)), "white")
    for index, (prompt, image) in enumerate(zip(prompts, images, strict=True)):
        x, y = index % COLUMNS * TILE, index // COLUMNS * (TILE + CAPTION)
        sheet.paste(image.resize((TILE, TILE), Image.Resampling.LANCZOS), (x, y))
        ImageDraw.Draw(sheet).text((x + 4, y + TILE + 3), prompt, "black", font_size=11)
    sheet.save(path, quality=88)
