"""Pillow's plugin against Pillow's own formats; palettes; and wide labels as PNG."""

import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps, ImageSequence

import qtc
import qtc.pillow

LABELS = np.arange(35).reshape(5, 7) % 3
COLOURS = [[0, 0, 0], [200, 0, 0], [0, 9, 250]]


def picture(mode, seed=0, size=(13, 5)):
    data = np.random.default_rng(seed).integers(0, 120, len(Image.new(mode, size).tobytes()), np.uint8)
    image = Image.frombytes(mode, size, data.tobytes())
    if mode in ("P", "PA"):
        image.putpalette(bytes(range(256))[::-1] * 3)
    return image


def reopened(image, format="QT", **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return Image.open(file)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "PA", "RGB", "RGBA", "CMYK", "I;16", "I", "F"])
def test_every_mode_comes_back(mode):
    image = picture(mode)
    back = reopened(image, dpi=(300, 72.5))
    assert (back.format, back.mode, back.size, back.info) == ("QT", mode, image.size, {"dpi": (300, 72.5)})
    assert (back.tobytes(), back.getpalette()) == (image.tobytes(), image.getpalette())
    assert pickle.loads(pickle.dumps(back)).tobytes() == image.tobytes()
    back.paste(0, (0, 0, 2, 2))


@pytest.mark.parametrize(("mode", "key"), [("P", 3), ("P", b"\xff\x80\0"), ("L", 7), ("RGB", (1, 2, 3)), ("I;16", 300)])
def test_transparency_is_as_in_a_png(mode, key):
    ours, theirs = (reopened(picture(mode), format, transparency=key) for format in ("QT", "PNG"))
    assert ours.info == theirs.info == reopened(ours).info
    assert mode == "I;16" or ours.convert("RGBA").tobytes() == theirs.convert("RGBA").tobytes()


def test_the_profile_and_the_orientation_are_kept():
    image = picture("RGB")
    image.getexif()[274] = 6
    back = reopened(image, icc_profile=b"profile")
    assert (back.info["icc_profile"], ImageOps.exif_transpose(back).size) == (b"profile", (5, 13))


def test_frames_may_differ_and_are_read_in_any_order(tmp_path):
    frames = [picture("P"), picture("RGB", 1, (4, 9)), picture("1", 2)]
    frames[0].save(tmp_path / "a.qt", save_all=True, append_images=frames[1:])
    with Image.open(tmp_path / "a.qt") as image:
        for number in (2, 0, 1):
            image.seek(number)
            assert (image.tell(), image.convert("RGB").tobytes()) == (number, frames[number].convert("RGB").tobytes())
        with pytest.raises(EOFError):
            image.seek(3)
        again = reopened(image, save_all=True)
        assert (image.tell(), reopened(image).n_frames) == (1, 1)
    assert [frame.tobytes() for frame in ImageSequence.Iterator(again)] == [frame.tobytes() for frame in frames]


def test_what_pillow_cannot_hold_is_said():
    def opened(array):
        return Image.open(io.BytesIO(qtc.encode(array)))

    assert_array_equal(opened(LABELS - 1), LABELS - 1)
    with pytest.raises(OSError, match="32 signed bits"):
        opened(LABELS << 31).load()
    with pytest.raises(OSError, match="5 bands"):
        opened(np.zeros((9, 9, 5), np.uint8))
    with pytest.warns(UserWarning, match="rounds"):
        opened(LABELS / 10).load()
    with pytest.warns(UserWarning, match="upper 8"):
        assert opened(np.full((1, 1, 3), 0x1234, np.uint16)).getpixel((0, 0)) == (0x12,) * 3
    with pytest.raises(OSError, match="HSV"):
        reopened(Image.new("HSV", (1, 1)))
    with pytest.raises(OSError, match="cut short"):
        Image.open(io.BytesIO(qtc.encode(LABELS)[:-3])).load()


@pytest.mark.parametrize("name", ["a.qt", "a.png", "a.tif"])
def test_a_palette_is_written_and_read(name, tmp_path):
    qtc.write(tmp_path / name, LABELS, palette=COLOURS)
    assert_array_equal(qtc.read(tmp_path / name), LABELS)
    assert_array_equal(qtc.read_palette(tmp_path / name)[:3], COLOURS)
    with Image.open(tmp_path / name) as image:
        assert_array_equal(image.convert("RGB"), np.array(COLOURS)[LABELS])


def test_a_palette_may_have_alpha_and_must_colour_every_label():
    rgba = np.c_[COLOURS, [0, 128, 255]]
    assert_array_equal(qtc.read_palette(qtc.encode(np.stack([LABELS] * 2), stack=True, palette=rgba), frame=1), rgba)
    assert qtc.read_palette(qtc.encode(LABELS)) is None
    for palette, words in [(COLOURS[:2], "no colour for 2"), ([[0.5] * 3] * 3, "0 to 255"), ([1, 2, 3], "shape")]:
        with pytest.raises(ValueError, match=words):
            qtc.encode(LABELS, palette=palette)


@pytest.mark.parametrize(("largest", "mode"), [(255, "L"), (256, "I;16"), (65535, "I;16")])
def test_wide_labels_go_to_a_png_of_the_least_depth(largest, mode, tmp_path):
    labels = np.random.default_rng(largest).integers(0, 200, (700, 900))
    labels[-1, -1] = largest
    qtc.write(tmp_path / "a.png", labels)
    with Image.open(tmp_path / "a.png") as image:
        assert image.mode == mode and np.array_equal(image, labels)
