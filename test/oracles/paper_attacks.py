"""The distortions of the watermarking papers' code, on a small picture."""

import cv2
import numpy as np
from PIL import Image
from torchvision import transforms

from test.oracles.common import pattern, save

picture = pattern(16, 16)
image = Image.fromarray(picture)
noise = np.random.RandomState(5).normal(0, 0.3, picture.shape) * 255
draws = np.random.RandomState(5).rand(*picture.shape)
centre = transforms.CenterCrop(12)(image)
save(
    "paper-attacks",
    ["numpy", "pillow", "torchvision"],
    wrapped=(picture + noise.astype(np.int64).astype(np.uint8)).ravel().tolist(),
    salted=np.select([draws < 0.1, draws > 0.9], [255, 0], picture.astype(int)).ravel().tolist(),
    blurred=cv2.GaussianBlur(picture, (5, 5), 1).ravel().tolist(),
    resized=np.array(transforms.Resize(16)(transforms.Resize(4)(image))).ravel().tolist(),
    centred=np.array(transforms.Pad(2)(centre)).ravel().tolist(),
    crop=list(transforms.RandomResizedCrop.get_params(image, (0.75, 0.75), (0.75, 0.75))[2:]),
)
