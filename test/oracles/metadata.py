"""Pictures with transparency, profiles, depth and metadata, and how Pillow shows each.

The signed files come from c2pa-python, with a certificate that is made here and thrown away.
"""

import base64
import datetime
import io
import json
import struct

import c2pa
import numpy as np
import png
import tifffile
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from PIL import Image, ImageCms, ImageOps, PngImagePlugin

from .common import pattern, save

WIDTH, HEIGHT = 12, 8
GENERATED = "http://cv.iptc.org/newscodes/digitalsourcetype/trainedAlgorithmicMedia"
SETTINGS = "a fox, 水\nSteps: 20, Sampler: Euler a, CFG scale: 7, Seed: 1"
XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:e="http://ns.adobe.com/exif/1.0/"
 xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
 tiff:Orientation="6" e:GPSLatitude="59,54.7N">
<dc:creator><rdf:Seq><rdf:li>Ada &amp; Co</rdf:li></rdf:Seq></dc:creator>
<xmp:Thumbnails><rdf:Alt><rdf:li>UNMARKED</rdf:li></rdf:Alt></xmp:Thumbnails>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def encoded(image, kind, **options):
    return written(lambda to: image.save(to, kind, **options))


def profile(space, tags):
    """An ICC profile of version 2 for a display."""
    tags = {b"wtpt": xyz(0.9642, 1, 0.8249), **tags}
    table, body = struct.pack(">I", len(tags)), b""
    start = 132 + 12 * len(tags)
    for name, value in tags.items():
        table += name + struct.pack(">II", start + len(body), len(value))
        body += value + bytes(-len(value) % 4)
    head = struct.pack(">I4xI", start + len(body), 0x02100000) + b"mntr" + space + b"XYZ "
    head = (head + bytes(12) + b"acsp").ljust(68, b"\0") + xyz(0.9642, 1, 0.8249)[8:]
    return head.ljust(128, b"\0") + table + body


def xyz(*values):
    return b"XYZ " + struct.pack(">4x3i", *(round(65536 * value) for value in values))


GAMMA = b"curv" + struct.pack(">4xIH", 1, round(256 * 1.8))
# The primaries and the gamma of ProPhoto RGB.
WIDE = profile(
    b"RGB ",
    {
        b"rXYZ": xyz(0.7977, 0.2880, 0),
        b"gXYZ": xyz(0.1352, 0.7119, 0),
        b"bXYZ": xyz(0.0313, 0.0001, 0.8249),
        **dict.fromkeys([b"rTRC", b"gTRC", b"bTRC"], GAMMA),
    },
)
GREY = profile(b"GRAY", {b"kTRC": GAMMA})


def camera_exif():
    exif = Image.Exif()
    exif.update({274: 6, 315: "Ada", 33432: "(c) Ada"})
    exif.get_ifd(34665).update({36867: "2026:05:01 12:00:00", 37500: b"MAKER NOTE"})
    exif.get_ifd(34853).update({1: "N", 2: (59.0, 54.0, 42.0), 27: b"SATELLITES"})
    data = bytearray(exif.tobytes()[6:])
    # Pillow writes no thumbnail, so a second directory is linked to the first.
    end = 10 + 12 * struct.unpack_from(">H", data, 8)[0]
    struct.pack_into(">I", data, end, len(data))
    data += struct.pack(">HHHIIHHIII", 2, 513, 4, 1, len(data) + 30, 514, 4, 1, 8, 0) + b"UNMARKED"
    return b"Exif\0\0" + bytes(data)


def iptc_segment():
    records = b"".join(
        struct.pack(">BBBH", 0x1C, 2, number, len(text)) + text
        for number, text in [(80, b"Ada's by-line"), (90, b"Oslo")]
    )
    data = b"Photoshop 3.0\08BIM\x04\x04\0\0" + struct.pack(">I", len(records)) + records + b"\0"
    return b"\xff\xed" + struct.pack(">H", len(data) + 2) + data


def with_texts(image, texts, **options):
    info = PngImagePlugin.PngInfo()
    for keyword, text in texts.items():
        info.add_text(keyword, text, **options)
    return encoded(image, "PNG", pnginfo=info)


def pictures(image):
    clear = image.copy()
    clear.putalpha(Image.fromarray((np.indices((HEIGHT, WIDTH))[1] * 23).astype(np.uint8)))
    camera = {"exif": camera_exif(), "xmp": XMP, "icc_profile": WIDE}
    jpeg = encoded(image, "JPEG", quality=100, subsampling=0, dpi=(300, 300), **camera)
    upright = XMP.replace(b'tiff:Orientation="6"', b"")
    turned = Image.Exif()
    turned[274] = 6
    return {
        "clear.png": encoded(clear, "PNG"),
        "clear-turned.png": encoded(clear, "PNG", exif=turned),
        "clear-grey.png": encoded(clear.convert("LA"), "PNG"),
        "clear-palette.png": encoded(image.quantize(8), "PNG", transparency=2),
        "clear-colour.png": encoded(image, "PNG", transparency=image.getpixel((1, 1))),
        "clear.webp": encoded(clear, "WEBP", lossless=True, exact=True),
        "clear.gif": encoded(image.quantize(8), "GIF", transparency=2),
        "clear.tif": encoded(clear, "TIFF", icc_profile=WIDE, tiffinfo={33432: "(c) Ada"}),
        "grey-profile.png": encoded(image.convert("L"), "PNG", icc_profile=GREY),
        "camera.jpg": jpeg[:2] + iptc_segment() + jpeg[2:],
        "camera.png": encoded(image, "PNG", exif=camera["exif"], icc_profile=WIDE),
        "credits.avif": encoded(
            image, "AVIF", quality=100, subsampling="4:4:4", xmp=upright, icc_profile=WIDE
        ),
        "credits.png": with_texts(image, {"Author": "Łucja", "Title": "Fox"}, zip=True),
    }


def ffmpeg_files(image):
    """The alpha of clear.png in other formats, whose second frames are opaque."""
    clear = Image.open(io.BytesIO(pictures(image)["clear.png"]))
    frames = {"save_all": True, "append_images": [image.convert("RGBA")]}
    rows = np.asarray(clear)[::-1, :, [2, 1, 0, 3]].tobytes()
    # Pillow writes no mask for alpha, so this BMP file gets its header of version 4 here.
    header = struct.pack("<IiiHHII16x", 108, WIDTH, HEIGHT, 1, 32, 3, len(rows))
    header = (header + struct.pack("<4I", 0xFF0000, 0xFF00, 0xFF, 0xFF000000)).ljust(108, b"\0")
    return {
        "clear-clip.png": encoded(clear, "PNG", **frames),
        "clear-clip.webp": encoded(clear, "WEBP", lossless=True, **frames),
        "clear.bmp": b"BM" + struct.pack("<I4xI", 122 + len(rows), 122) + header + rows,
        "clear-packbits.tif": encoded(clear, "TIFF", compression="packbits"),
    }


def shown(content):
    """Upright, in sRGB and on white."""
    file = Image.open(io.BytesIO(content))
    image = ImageOps.exif_transpose(file)
    alpha = image.convert("RGBA").getchannel("A")
    if "icc_profile" in file.info:
        colours = image if image.mode == "L" else image.convert("RGB")
        source = io.BytesIO(file.info["icc_profile"])
        image = ImageCms.profileToProfile(
            colours, source, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    result = Image.new("RGB", image.size, "white")
    result.paste(image.convert("RGBA").convert("RGB"), mask=alpha)
    return {"width": result.width, "alpha": text(alpha.tobytes()), "shown": text(result.tobytes())}


def deep_files(pixels):
    """The low byte of each value is its index, modulo 256."""
    values = 256 * pixels.astype(np.uint16) + np.arange(pixels.size).reshape(pixels.shape) % 256
    values = values.astype(np.uint16)
    writer = png.Writer(WIDTH, HEIGHT, greyscale=False, bitdepth=16)
    return {
        "deep.tif": written(lambda to: tifffile.imwrite(to, values, metadata=None, software=False)),
        "deep.png": written(lambda to: writer.write(to, values.reshape(HEIGHT, -1).tolist())),
    }


def generated_files(image):
    exif = Image.Exif()
    exif.get_ifd(34665)[37510] = b"UNICODE\0" + SETTINGS.encode("utf-16-be")
    graph = json.dumps({"3": {"class_type": "KSampler", "inputs": {"seed": 1}}})
    return {
        "AUTOMATIC1111.png": with_texts(image, {"parameters": SETTINGS}),
        "AUTOMATIC1111.jpg": encoded(image, "JPEG", exif=exif),
        "AUTOMATIC1111.webp": encoded(image, "WEBP", exif=exif),
        "ComfyUI.png": with_texts(image, {"prompt": graph}, zip=True),
        "InvokeAI.png": with_texts(image, {"invokeai_metadata": '{"seed": 1}'}),
        "NovelAI.png": with_texts(image, {"Software": "NovelAI", "Comment": '{"seed": 1}'}),
    }


def signer():
    root_key, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))

    def name(title):
        fields = [NameOID.ORGANIZATION_NAME, NameOID.COMMON_NAME]
        return x509.Name([x509.NameAttribute(field, title) for field in fields])

    usage = x509.KeyUsage(True, False, False, False, False, False, False, False, False)
    # A reader that checked revocation would ask this address, which cannot exist.
    responder = x509.AccessDescription(
        x509.AuthorityInformationAccessOID.OCSP,
        x509.UniformResourceIdentifier("http://ocsp.invalid/"),
    )
    certificate = (
        x509.CertificateBuilder(name("Test root"), name("Tidemark tests"), key.public_key(), 1)
        .not_valid_before(datetime.datetime(2020, 1, 1))
        .not_valid_after(datetime.datetime(2120, 1, 1))
        .add_extension(x509.BasicConstraints(False, None), True)
        .add_extension(usage, True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.EMAIL_PROTECTION]), False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(root_key.public_key()), False
        )
        .add_extension(x509.AuthorityInformationAccess([responder]), False)
        .sign(root_key, hashes.SHA256())
    )
    return c2pa.Signer.from_callback(
        lambda data: key.sign(data, ec.ECDSA(hashes.SHA256())),
        c2pa.C2paSigningAlg.ES256,
        certificate.public_bytes(serialization.Encoding.PEM).decode(),
    )


def signed_files(image):
    context = c2pa.Context.from_dict({"builder": {"thumbnail": {"enabled": False}}})
    holder = signer()

    def signed(content, kind, is_edit=False):
        created = {"action": "c2pa.created", "digitalSourceType": GENERATED}
        actions = [{"label": "c2pa.actions", "data": {"actions": [created]}}]
        definition = {"claim_generator_info": [{"name": "Test generator"}]}
        builder = c2pa.Builder({**definition, "assertions": [] if is_edit else actions}, context)
        if is_edit:
            builder.set_intent(c2pa.C2paBuilderIntent.EDIT)
        return written(lambda to: builder.sign(holder, kind, io.BytesIO(content), to))

    first = signed(encoded(image, "PNG"), "image/png")
    return {
        "signed.jpg": signed(encoded(image, "JPEG"), "image/jpeg"),
        "signed-large.jpg": signed(encoded(Image.new("RGB", (128, 128)), "JPEG"), "image/jpeg"),
        "signed.webp": signed(encoded(image, "WEBP"), "image/webp"),
        "signed-twice.png": signed(first, "image/png", is_edit=True),
    }


def text(content):
    return base64.b64encode(content).decode()


if __name__ == "__main__":
    pixels = 64 + pattern(WIDTH, HEIGHT) // 2
    picture = Image.fromarray(pixels)
    files = pictures(picture)
    others = {**deep_files(pixels), **generated_files(picture), **signed_files(picture)}
    others |= ffmpeg_files(picture)
    save(
        "metadata",
        ["pillow", "tifffile", "pypng", "c2pa-python"],
        files={name: text(content) for name, content in {**files, **others}.items()},
        shown={name: shown(content) for name, content in files.items()},
        wide_profile=text(WIDE),
        settings=SETTINGS,
    )
