"""The words that the pocket model knows, and the prompt set made from them."""

import itertools
import random

# For each scene: the words that call it up, then ways to ask for it.
SCENE_WORDS: dict[str, tuple[str, tuple[str, ...]]] = {
    "lighthouse": ("lighthouse beacon", ("a lighthouse", "a striped lighthouse on the rocks")),
    "sunflower": ("sunflower sunflowers flower", ("a sunflower", "a tall yellow sunflower")),
    "mountains": ("mountains mountain peaks alps", ("snowy mountains", "high rocky peaks")),
    "balloon": ("balloon balloons", ("a hot air balloon", "a striped balloon")),
    "forest": ("forest woods pines trees", ("a pine forest", "deep green woods")),
    "volcano": ("volcano lava eruption", ("an erupting volcano", "a volcano with flowing lava")),
    "sailboat": ("sailboat boat yacht ship", ("a sailboat", "a small yacht with white sails")),
    "stained_glass": ("glass mosaic", ("stained glass", "a colourful glass mosaic")),
    "beach": ("beach palm coast", ("a tropical beach", "a palm on a sandy beach")),
    "city": ("city skyline skyscrapers", ("a city skyline", "tall skyscrapers")),
    "lavender": ("lavender", ("a lavender field", "rows of purple lavender")),
    "snowman": ("snowman", ("a snowman", "a snowman with a black hat")),
    "desert": ("desert dunes cactus", ("a desert with a cactus", "sand dunes")),
    "leaves": ("leaves autumn foliage", ("autumn leaves", "fallen red leaves")),
    "house": ("house cottage cabin", ("a house with a red roof", "a small cottage")),
    "aurora": ("aurora borealis", ("the aurora", "a green aurora borealis")),
    "ocean": ("ocean waves sea", ("ocean waves", "a rough sea")),
    "oranges": ("oranges tangerines fruit", ("a pile of oranges", "fresh tangerines")),
    "rainbow": ("rainbow", ("a rainbow", "a rainbow over green hills")),
    "planet": ("planet saturn space", ("a ringed planet", "saturn among the stars")),
    "poppies": ("poppies poppy meadow flowers", ("a field of poppies", "a red poppy meadow")),
    "books": ("books bookshelf library", ("a bookshelf", "shelves of old books")),
    "pyramids": ("pyramids pyramid egypt", ("the pyramids", "a great pyramid in egypt")),
    "zebra": ("zebra", ("zebra stripes", "black and white zebra fur")),
    "waterfall": ("waterfall cascade", ("a waterfall", "a waterfall on a mossy cliff")),
    "bricks": ("brick bricks brickwork", ("a brick wall", "old red bricks")),
    "tree": ("tree oak", ("a lone tree", "an old oak in a field")),
    "pebbles": ("pebbles stones gravel", ("smooth pebbles", "round grey stones")),
    "road": ("road highway", ("a long straight road", "an empty highway")),
    "bamboo": ("bamboo", ("a bamboo grove", "green bamboo stalks")),
    "leopard": ("leopard jaguar", ("leopard spots", "spotted leopard fur")),
    "clouds": ("clouds cloud", ("white clouds", "fluffy clouds in the sky")),
}
LIGHT_WORDS: dict[str, tuple[str, tuple[str, ...]]] = {
    "daylight": ("daylight day noon sunny", ("in daylight", "at noon", "on a sunny day")),
    "sunset": ("sunset dusk sunrise dawn evening", ("at sunset", "at dusk", "at dawn")),
    "moonlight": ("moonlight night midnight", ("by moonlight", "at night")),
    "mist": ("mist fog misty foggy haze", ("in the mist", "in fog")),
}
OPENINGS = ("", "a picture of", "a painting of", "a view of", "an illustration of")
PROMPTS_PER_SCENE = 40


def join(*parts: str) -> str:
    return " ".join(part for part in parts if part)


def prompt_set() -> list[str]:
    """1,280 different prompts. Any 32 in a row cover every scene."""
    rng = random.Random(0)
    lights = ["", *(phrase for _, phrases in LIGHT_WORDS.values() for phrase in phrases)]
    columns = []
    for _, phrases in SCENE_WORDS.values():
        plain = join(phrases[0], rng.choice(("in daylight", "at sunset", "at noon")))
        others = {join(*parts) for parts in itertools.product(OPENINGS, phrases, lights)} - {plain}
        columns.append([plain, *rng.sample(sorted(others), PROMPTS_PER_SCENE - 1)])
    return [prompt for row in zip(*columns, strict=True) for prompt in row]


def all_words() -> list[str]:
    entries = [*SCENE_WORDS.values(), *LIGHT_WORDS.values()]
    text = join(*OPENINGS, *(join(words, *phrases) for words, phrases in entries))
    return sorted(set(text.split()))
