"""Writes models/photographs from a folder of originals, whose sources are in its README."""

import argparse
import io
import json
from pathlib import Path

from PIL import Image, ImageCms, ImageOps

OUT = Path(__file__).parents[1] / "photographs"
SHORT_SIDE = 512
QUALITY = 92
ORIGINALS = {
    "astronaut.jpg": "astronaut.png",
    "blue-flowers.jpg": "blue-periwinkle.jpg",
    "bridge-at-night.jpg": "high-trestle-trail.jpg",
    "cameraman.jpg": "camera.png",
    "cat.jpg": "chelsea.png",
    "coffee.jpg": "coffee.png",
    "colosseum.jpg": "roman-colosseum.jpg",
    "courtyard.jpg": "casa-mila.jpg",
    "dandelions.jpg": "seeding_by_Clements_Engelhardt.jpg",
    "dune.jpg": "extreme-desert-hike.jpg",
    "galaxies.jpg": "hubble_deep_field.jpg",
    "gravel.jpg": "gravel.png",
    "mountain-lake.jpg": "lake-sherburne.jpg",
    "osprey.jpg": "perched-osprey.jpg",
    "otters.jpg": "oakland-zoo-otters.jpg",
    "retina.jpg": "retina.jpg",
    "rocket.jpg": "rocket.jpg",
    "saturn.jpg": "saturnian-profile.jpg",
    "skyline.jpg": "singaporean-cityscape.jpg",
    "spiral.jpg": "abstract-spiral.jpg",
    "sunset.jpg": "beacon-street-sunset.jpg",
    "tea-garden.jpg": "tea-gardens.jpg",
    "tower.jpg": "piazza-gae-aulenti.jpg",
    "wren.jpg": "canyon-wren.jpg",
}


def in_srgb(picture: Image.Image) -> Image.Image:
    """Applies the colour profile, which the small copy will not carry."""
    profile = picture.info.get("icc_profile")
    if profile and picture.mode == "RGB":
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        ImageCms.profileToProfile(picture, source, ImageCms.createProfile("sRGB"), inPlace=True)
    return picture.convert("RGB")


def small_copy(path: Path) -> Image.Image:
    picture = Image.open(path)
    ImageOps.exif_transpose(picture, in_place=True)
    scale = min(1, SHORT_SIDE / min(picture.size))
    size = (round(picture.width * scale), round(picture.height * scale))
    small = in_srgb(picture).resize(size, Image.Resampling.LANCZOS)
    small.info.clear()
    return small


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("originals", type=Path, help="a folder that holds every original")
    folder = parser.parse_args().originals
    missing = [name for name in ORIGINALS.values() if not (folder / name).is_file()]
    if missing:
        parser.error(f"{folder} lacks {', '.join(missing)}. See {OUT / 'README.md'} for sources.")
    OUT.mkdir(exist_ok=True)
    for name, original in ORIGINALS.items():
        small_copy(folder / original).save(
            OUT / name, quality=QUALITY, subsampling="4:4:4", optimize=True
        )
    (OUT / "files.json").write_text(json.dumps(list(ORIGINALS), indent=2) + "\n")


if __name__ == "__main__":
    main()
